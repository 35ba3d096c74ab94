//===- Layout.cpp - Making and printing layouts ---------------------------===//

#include "Algebra/Values/Entries.h"
#include "llvm/ADT/SmallString.h"
#include <charconv>

using namespace mlir::layout;
using namespace mlir::layout::detail;

Expected<Swizzle> Swizzle::get(int64_t bits, int64_t base, int64_t shift) {
  constexpr int64_t top = 62;
  auto name = [&] { return text("S<", bits, ',', base, ',', shift, '>'); };
  if (bits < 0 || base < 0)
    return malformed(name(), " has a negative number of bits or base");
  if (bits > top || base > top || shift > top || shift < -top ||
      bits + base + std::abs(shift) > top)
    return fail(ErrorKind::Limit, name(), " reaches past bit ", top);
  if (std::abs(shift) < bits)
    return malformed("the two fields of ", name(), " overlap: a shift of ",
                     shift, " is shorter than ", bits, " bits");
  Swizzle swizzle;
  if (bits > 0) {
    swizzle.bits = int(bits);
    swizzle.base = int(base);
    swizzle.shift = int(shift);
  }
  return swizzle;
}

/// On a dynamic leaf this is a lower bound.
static uint64_t least(Leaf leaf) {
  return leaf.isStatic() ? leaf.getValue() : factsOf(leaf).min;
}

/// One more than the sum of all that may be added to an axis or taken from it.
static uint64_t measureSpan(const Layout &layout, size_t axis) {
  SignedLeaf start = layout.getOrigin().getParts()[axis];
  Leaf span = Leaf(least(start.plus)) + least(start.minus) + 1;
  if (!layout.isOrdinary() && layout.getSwizzle())
    span = span + layout.getSwizzle().getPeriod();
  for (const Entry &entry : layout.getEntries())
    if (entry.direction.getAxis().value_or(0) == axis)
      span = span + Leaf(std::max<uint64_t>(least(entry.extent), 1) - 1) *
                        least(entry.stride);
  return span.getValue();
}

static Error checkCoordinates(const Layout &layout) {
  if (layout.getOrigin().getParts().size() > limits::axes)
    return fail(ErrorKind::Limit, "a coordinate passes the limit of ",
                limits::axes, " axes");
  if (layout.getSwizzle())
    return undefined(layout, " gives coordinates, which cannot be swizzled");
  if (layout.getOrigin().getInteger() != SignedLeaf())
    return malformed(layout.getTree(),
                     " gives coordinates, so its base offset is a tuple, not ",
                     layout.getOrigin().getInteger());
  for (const Entry &entry : layout.getEntries())
    if (entry.stride != 0 && !entry.direction.getAxis())
      return malformed(layout, " gives coordinates, but the stride ",
                       entry.getStep(), " has no axis");
  return Error::success();
}

Expected<Layout> Layout::get(Tree tree, Leaf offset, Swizzle swizzle) {
  return getWithOrigin(std::move(tree), Offset({offset}), swizzle);
}

Expected<Layout> Layout::getWithOrigin(Tree tree, Offset origin,
                                       Swizzle swizzle) {
  LAYOUT_CHECK(checkProfileLimits(tree.getProfile()));
  Layout layout(std::move(tree), std::move(origin), swizzle);
  Leaf size = 1;
  for (Entry &entry : layout.tree.getEntries()) {
    if (entry.extent == 0)
      return malformed(layout, " has an extent of 0, but extents are positive");
    if (least(entry.stride) > Leaf::max)
      return fail(ErrorKind::Limit, "a stride of ", layout,
                  " overflows 64 bits");
    size = size * std::max<uint64_t>(least(entry.extent), 1);
    if (entry.direction.isPlain())
      continue;
    // The origin has every axis, and a stride 0 no direction.
    layout.origin.add(SignedLeaf(), entry.direction.getAxis());
    if (entry.stride == 0)
      entry.direction = {};
    else
      layout.ordinary = false;
  }
  if (layout.givesCoordinates() || layout.origin.getInteger().minus != 0) {
    // Adding cancels what a caller has left on both sides.
    layout.origin.add(std::exchange(layout.origin, {}));
    layout.ordinary &=
        !layout.givesCoordinates() && layout.origin.getInteger().minus == 0;
  }
  if (layout.givesCoordinates())
    LAYOUT_CHECK(checkCoordinates(layout));
  if (size.getValue() > Leaf::max)
    return fail(ErrorKind::Limit, "the size of ", layout, " overflows 64 bits");
  for (size_t axis = 0; axis < layout.origin.getParts().size(); ++axis)
    if (measureSpan(layout, axis) > Leaf::max)
      return fail(ErrorKind::Limit, "the cosize of ", layout,
                  " overflows 64 bits");
  return layout;
}

Expected<Layout> Layout::get(const Tuple &shape, const Tuple &stride,
                             Leaf offset, Swizzle swizzle) {
  if (shape.getProfile() != stride.getProfile())
    return malformed("the shape ", shape, " and the stride ", stride,
                     " are not nested alike");
  size_t k = 0;
  return get(shape.map([&](Leaf extent) { return Entry{extent, stride[k++]}; }),
             offset, swizzle);
}

Tuple Layout::getShape() const {
  return tree.map([](const Entry &entry) { return entry.extent; });
}

Tuple Layout::getStride() const {
  return tree.map([](const Entry &entry) { return entry.stride; });
}

Strides Layout::getSteps() const {
  return tree.map(std::mem_fn(&Entry::getStep));
}

bool Layout::isStatic() const {
  return origin.isStatic() && areStatic(getEntries());
}

Leaf Layout::size() const { return sizeOf(getEntries()); }

//===----------------------------------------------------------------------===//
// Printing
//===----------------------------------------------------------------------===//

llvm::raw_ostream &mlir::layout::operator<<(llvm::raw_ostream &os,
                                            Swizzle swizzle) {
  return os << "S<" << swizzle.getBits() << ',' << swizzle.getBase() << ','
            << swizzle.getShift() << '>';
}

llvm::raw_ostream &mlir::layout::operator<<(llvm::raw_ostream &os,
                                            const Entry &entry) {
  return os << entry.extent << ':' << entry.getStep();
}

llvm::raw_ostream &mlir::layout::operator<<(llvm::raw_ostream &os,
                                            const Tree &tree) {
  // MLIR prints to an unbuffered stream, so this writes to it once.
  llvm::SmallString<128> spelt;
  for (Leaf Entry::*side : {&Entry::extent, &Entry::stride}) {
    const Entry *next = tree.getEntries().begin();
    char previous = '(';
    for (char token : tree.getProfile()) {
      if (previous != '(' && token != ')')
        spelt += ',';
      previous = token;
      if (token != '*') {
        spelt += token;
        continue;
      }
      Stride value =
          side == &Entry::stride ? next->getStep() : Stride{next->*side};
      ++next;
      if (Leaf leaf = value.magnitude;
          leaf.isStatic() && leaf != UINT64_MAX && value.direction.isPlain()) {
        char digits[20];
        spelt.append(
            digits,
            std::to_chars(digits, std::end(digits), leaf.getValue()).ptr);
      } else {
        spelt += text(value);
      }
    }
    spelt += ':';
  }
  os << spelt.str().drop_back();
  return os;
}

llvm::raw_ostream &mlir::layout::operator<<(llvm::raw_ostream &os,
                                            const Layout &layout) {
  if (layout.getSwizzle())
    os << layout.getSwizzle() << " o ";
  // Zeros are only needed for axes that no stride shows.
  const Offset &origin = layout.getOrigin();
  if (!origin.isZero() ||
      (origin.isCoordinate() &&
       llvm::none_of(layout.getEntries(), [&](const Entry &entry) {
         return entry.direction.getAxis() == origin.getParts().size() - 1;
       })))
    os << origin << " + ";
  return os << layout.getTree();
}
