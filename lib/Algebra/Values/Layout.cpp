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

Expected<Layout> Layout::get(Tree tree, Leaf offset, Swizzle swizzle) {
  LAYOUT_CHECK(checkProfileLimits(tree.getProfile()));
  Layout layout(std::move(tree), offset, swizzle);

  // On dynamic leaves these are lower bounds.
  auto least = [](Leaf leaf) {
    return leaf.isStatic() ? leaf.getValue() : factsOf(leaf).min;
  };
  Leaf size = 1, reach = Leaf(least(offset)) + 1;
  for (const Entry &entry : layout.getEntries()) {
    if (entry.extent == 0)
      return malformed(layout, " has an extent of 0, but extents are positive");
    if (least(entry.stride) > Leaf::max)
      return fail(ErrorKind::Limit, "a stride of ", layout,
                  " overflows 64 bits");
    uint64_t extent = std::max<uint64_t>(least(entry.extent), 1);
    size = size * extent;
    reach = reach + Leaf(extent - 1) * least(entry.stride);
  }
  if (size.getValue() > Leaf::max || reach.getValue() > Leaf::max)
    return fail(ErrorKind::Limit, "the ",
                size.getValue() > Leaf::max ? "size" : "cosize", " of ", layout,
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

bool Layout::isStatic() const {
  return offset.isStatic() && areStatic(getEntries());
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
  return os << entry.extent << ':' << entry.stride;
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
      } else if (Leaf leaf = next++->*side;
                 leaf.isStatic() && leaf != UINT64_MAX) {
        char digits[20];
        spelt.append(
            digits,
            std::to_chars(digits, std::end(digits), leaf.getValue()).ptr);
      } else {
        spelt += text(leaf);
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
  if (layout.getOffset() != 0)
    os << layout.getOffset() << " + ";
  return os << layout.getTree();
}
