//===- Directed.h - Definitions for signs and axes --------------*- C++ -*-===//
//
// A coordinate is encoded as one integer, with 20 bits for each axis, so that
// the definitions on tables of offsets serve for it too.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_TEST_UNIT_DIRECTED_H
#define LAYOUT_TEST_UNIT_DIRECTED_H

#include "Support.h"

namespace mlir::layout::test {

/// The distance between axes. The tests' values stay far below it.
constexpr int64_t axisUnit = int64_t(1) << 20;

inline int64_t encode(SignedLeaf value, unsigned axis) {
  return value.getValue() * (int64_t(1) << 20 * axis);
}

inline int64_t encode(const Offset &offset) {
  int64_t sum = 0;
  for (auto [axis, part] : llvm::enumerate(offset.getParts()))
    sum += encode(part, axis);
  return sum;
}

inline int64_t decode(int64_t value, unsigned axis) {
  for (; axis > 0; --axis)
    value = (value - llvm::SignExtend64<20>(value)) / axisUnit;
  return llvm::SignExtend64<20>(value);
}

inline int64_t strideOf(const Entry &entry) {
  return encode(entry.direction.isBackward() == 1 ? SignedLeaf{0, entry.stride}
                                                  : SignedLeaf{entry.stride, 0},
                entry.direction.getAxis().value_or(0));
}

/// The sum of digits times strides. Past the end, the last entry goes on.
inline int64_t sumAt(const Layout &layout, uint64_t index) {
  int64_t sum = 0;
  for (const Entry &entry : layout.getEntries()) {
    uint64_t extent = entry.extent.getValue();
    sum += int64_t(&entry == &layout.getEntries().back() ? index
                                                         : index % extent) *
           strideOf(entry);
    index /= extent;
  }
  return sum;
}

inline int64_t signedAt(const Layout &layout, uint64_t index) {
  return int64_t(swizzled(layout.getSwizzle(),
                          encode(layout.getOrigin()) + sumAt(layout, index)));
}

inline Table tabulateSigned(const Layout &layout) {
  Table table(sizeOf(layout));
  for (uint64_t index = 0; index < table.size(); ++index)
    table[index] = signedAt(layout, index);
  return table;
}

/// The layout with these sums that refines `shape` and is coalesced over it. It
/// takes its origin and swizzle from `like`.
inline std::optional<Layout>
recognizeSigned(const Table &sums, const Tuple &shape, const Layout &like) {
  std::vector<Tree> parts;
  uint64_t step = 1;
  for (Leaf extent : shape.getEntries()) {
    Table along;
    for (uint64_t k = 0; k < extent.getValue(); ++k)
      along.push_back(sums[k * step]);
    std::optional<Tree> part = recognize(along);
    if (!part)
      return std::nullopt;
    for (Entry &entry : part->getEntries()) {
      auto stride = int64_t(entry.stride.getValue());
      unsigned axis = 0;
      while (stride != 0 && decode(stride, axis) == 0)
        ++axis;
      entry = Entry::get(entry.extent, Stride::get(decode(stride, axis),
                                                   like.givesCoordinates()
                                                       ? std::optional(axis)
                                                       : std::nullopt));
      if (strideOf(entry) != stride)
        return std::nullopt;
    }
    parts.push_back(*part);
    step *= extent.getValue();
  }
  Layout result = must(
      Layout::getWithOrigin(shape.graft([&](size_t k) { return parts[k]; }),
                            like.getOrigin(), like.getSwizzle()));
  for (auto [index, sum] : llvm::enumerate(sums))
    if (sumAt(result, index) != int64_t(sum))
      return std::nullopt;
  return result;
}

/// Coordinates that end in 1:0 cannot be extended.
inline bool mayExtend(const Layout &outer) {
  Entry last =
      outer.getEntries().empty() ? Entry{1, 0} : outer.getEntries().back();
  return !outer.givesCoordinates() || last.extent != 1 || last.stride != 0;
}

inline std::optional<Layout> defineSignedCompose(const Layout &outer,
                                                 const Layout &inner, Fit fit) {
  Table table = tabulate(inner);
  for (uint64_t &value : table) {
    if (fit == Fit::Strict && value >= sizeOf(outer))
      return std::nullopt;
    value = sumAt(outer, value);
  }
  return recognizeSigned(table, inner.getShape(), outer);
}

inline std::optional<Layout> defineSignedDivide(const Layout &layout,
                                                const Layout &tile, Fit fit) {
  std::optional<Layout> rest =
      defineComplement(tile, sizeOf(layout), fit, /*mayPad=*/false);
  return rest ? defineSignedCompose(layout, pairOf(tile, *rest), fit)
              : std::nullopt;
}

} // namespace mlir::layout::test

#endif // LAYOUT_TEST_UNIT_DIRECTED_H
