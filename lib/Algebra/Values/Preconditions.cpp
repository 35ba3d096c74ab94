//===- Preconditions.cpp - What operands have to meet ---------------------===//

#include "Algebra/Values/Preconditions.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

/// The size of any part must fit too, which an extent of 0 would hide.
template <typename Subject>
static Error requireSizeFits(ArrayRef<Leaf> extents, const Subject &subject) {
  Leaf size = 1, bound = 1;
  for (Leaf extent : extents)
    size = size * extent;
  if (!mayBeZero(size) || extents.size() <= 2 || proved(fits(size)))
    return require(fits(size), "the size of ", subject, " overflows 64 bits");
  for (Leaf extent : extents)
    bound = bound * atLeastOne(extent);
  LAYOUT_CHECK(
      require(fits(bound), "the size of ", subject, " overflows 64 bits"));
  size.getSymbol()->context->learn(fits(size));
  return Error::success();
}

Expected<Layout> detail::requireFits(Expected<Layout> layout) {
  if (!layout || layout->isStatic())
    return layout;
  LAYOUT_CHECK(requireSizeFits(layout->getShape().getEntries(), *layout));
  for (auto [axis, start] : llvm::enumerate(layout->getOrigin().getParts())) {
    Leaf span =
        reachOf(along(layout->getEntries(), axis)) + start.plus + start.minus;
    if (!layout->isOrdinary() && layout->getSwizzle())
      span = span + layout->getSwizzle().getPeriod();
    LAYOUT_CHECK(
        require(fits(span), "the cosize of ", *layout,
                layout->isOrdinary() ? "" : ", with all signs positive,",
                " overflows 64 bits"));
  }
  // The cosize covers the other strides. In a run, an extent 1 has none.
  for (const Entry &entry : layout->getEntries())
    if (entry.run == Run::None && possible(atMost(entry.extent, 1)))
      LAYOUT_CHECK(require(fits(entry.stride), "the stride ", entry.stride,
                           " overflows 64 bits"));
  return layout;
}

Error detail::requireInputs(Leaf leaf, uint64_t least, StringRef role) {
  for (const Symbol *factor : factorsOf(leaf))
    LAYOUT_CHECK(require(
        fits({1, factor}, least), "the ", role, ' ', leaf,
        least ? " is not positive" : " is negative",
        role == "extent" ? "" : "; the op needs `signed` to allow that"));
  return Error::success();
}

Error detail::requireShape(const Tuple &shape, uint64_t least) {
  LAYOUT_CHECK(checkProfileLimits(shape.getProfile()));
  for (Leaf extent : shape.getEntries()) {
    if (extent == 0)
      return malformed("the shape ", shape,
                       " has an extent of 0, but extents are positive");
    LAYOUT_CHECK(requireInputs(extent, least, "extent"));
  }
  return requireSizeFits(shape.getEntries(), shape);
}

Expected<Layout> detail::makeChecked(const Tuple &shape, const Tuple &stride,
                                     Leaf offset, Swizzle swizzle) {
  return makeChecked(shape, stride.map([](Leaf leaf) { return Stride{leaf}; }),
                     Offset({offset}), swizzle);
}

Expected<Layout> detail::makeChecked(const Tuple &shape, const Strides &strides,
                                     const Offset &origin, Swizzle swizzle) {
  LAYOUT_CHECK(requireShape(shape, /*least=*/0));
  for (Stride stride : strides.getEntries())
    LAYOUT_CHECK(requireInputs(stride.magnitude, 0, "stride"));
  for (SignedLeaf part : origin.getParts())
    for (Leaf leaf : {part.plus, part.minus})
      LAYOUT_CHECK(requireInputs(leaf, 0, "base offset"));
  if (shape.getProfile() != strides.getProfile())
    return malformed("the shape ", shape, " and the stride ", strides,
                     " are not nested alike");
  size_t k = 0;
  return requireFits(Layout::getWithOrigin(
      shape.map([&](Leaf extent) { return Entry::get(extent, strides[k++]); }),
      origin, swizzle));
}

Expected<Layout> detail::addOffset(const Layout &layout, const Offset &offset) {
  if (layout.getSwizzle())
    return malformed(
        "a base offset goes after the swizzle, as in S<3,3,3> o 64 + 8:1");
  if (offset.getParts().size() > limits::axes)
    return fail(ErrorKind::Limit, "a coordinate passes the limit of ",
                limits::axes, " axes");
  Offset origin = layout.getOrigin();
  origin.add(offset);
  return requireFits(
      Layout::getWithOrigin(layout.getTree(), std::move(origin)));
}

Error detail::requireBare(const Layout &layout, StringRef role) {
  if (layout.getSwizzle())
    return undefined(role, " cannot have a swizzle, but ", layout, " has one");
  for (SignedLeaf part : layout.getOrigin().getParts())
    LAYOUT_CHECK(require(equal(part.plus, part.minus), role,
                         " cannot have a base offset, but ", layout,
                         " has one"));
  return Error::success();
}

Error detail::requirePlain(const Layout &layout, StringRef role) {
  if (layout.isPlain())
    return Error::success();
  LAYOUT_CHECK(requireOrdinaryStrides(layout, role));
  return requireBare(layout, role);
}

Error detail::requireOffsets(const Layout &layout, StringRef role) {
  if (!layout.givesCoordinates())
    return Error::success();
  return undefined(role, " must give offsets, but ", layout,
                   " gives coordinates");
}

Error detail::requireOrdinaryStrides(const Layout &layout, StringRef role) {
  LAYOUT_CHECK(requireOffsets(layout, role));
  for (const Entry &entry : layout.getEntries())
    if (!entry.direction.isPlain())
      return undefined(role, " cannot have a negative stride, but ", layout,
                       " has ", entry.getStep());
  return Error::success();
}

Error detail::inTheWay(Leaf leaf, const std::string &question,
                       const std::string &help) {
  return withNote(
      fail(ErrorKind::Undecided, "cannot tell at compile time ", question, ": ",
           leaf, " is only known at run time"),
      leaf.isStatic() || !leaf.getSymbol()->context->printsInFull
          ? help
          : "give it a value, or say what divides it, as in ?n{div=8}");
}

Error detail::requireStatic(const Layout &layout, StringRef question) {
  if (layout.isStatic())
    return Error::success();
  Leaf culprit = 0;
  for (SignedLeaf part : layout.getOrigin().getParts())
    for (Leaf leaf : {part.minus, part.plus})
      if (!leaf.isStatic())
        culprit = leaf;
  for (const Entry &entry : llvm::reverse(layout.getEntries()))
    for (Leaf leaf : {entry.direction.isBackward(), entry.stride, entry.extent})
      if (!leaf.isStatic())
        culprit = leaf;
  return inTheWay(culprit, text(question, ' ', layout),
                  "make that leaf a constant");
}

Error detail::requireStatic(const Tuple &tuple, StringRef question) {
  for (Leaf leaf : tuple.getEntries())
    if (!leaf.isStatic())
      return inTheWay(leaf, text(question, ' ', tuple),
                      "make that leaf a constant");
  return Error::success();
}

Error detail::checkIndex(uint64_t index, size_t count, StringRef noun) {
  if (index < count)
    return Error::success();
  return undefined("there is no ", noun, ' ', index, " among ", count,
                   ", counting from 0");
}

Error detail::checkSubset(ArrayRef<uint64_t> indices, size_t count,
                          StringRef noun) {
  for (auto [k, index] : llvm::enumerate(indices)) {
    LAYOUT_CHECK(checkIndex(index, count, noun));
    if (k > 0 && indices[k - 1] >= index)
      return undefined("the indices must increase, but ", index, " follows ",
                       indices[k - 1]);
  }
  return Error::success();
}

Error detail::checkPermutation(ArrayRef<uint64_t> indices, size_t count) {
  if (indices.size() != count)
    return undefined("a permutation of ", count, " modes needs ", count,
                     " indices, not ", indices.size());
  std::vector<bool> seen(count);
  for (uint64_t index : indices) {
    LAYOUT_CHECK(checkIndex(index, count, "mode"));
    if (seen[index])
      return undefined("the permutation repeats mode ", index);
    seen[index] = true;
  }
  return Error::success();
}
