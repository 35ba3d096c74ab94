//===- Entries.h - Measuring extents and strides ----------------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_VALUES_ENTRIES_H
#define LAYOUT_LIB_ALGEBRA_VALUES_ENTRIES_H

#include "Algebra/Values/Symbols.h"
#include "layout/Algebra/Layout.h"

namespace mlir::layout::detail {

/// A shape and stride that have not been validated as a `Layout`.
using Tree = Nested<Entry>;
using Entries = SmallVector<Entry, 8>;

/// `tuple` with `_` for an open entry, as it is written in a coordinate.
std::string withBlanks(const Coordinate &tuple);

Leaf sizeOf(ArrayRef<Entry> entries);
/// One more than the largest sum of digits times strides, if there is any. Here
/// a stride counts by its magnitude.
Leaf reachOf(ArrayRef<Entry> entries);
bool areStatic(ArrayRef<Entry> entries);
bool areOrdinary(ArrayRef<Entry> entries);

SignedLeaf toSigned(Stride stride);
/// Its sign is only known at run time if facts do not tell it.
Stride toStride(SignedLeaf value, std::optional<unsigned> axis = std::nullopt);
/// The different directions of the strides that are not 0.
SmallVector<Direction, 2> findDirections(ArrayRef<Entry> entries);
/// Ordinary entries with the same extents, and only the strides that go in
/// `direction`, or along `axis` either way.
Entries along(ArrayRef<Entry> entries, Direction direction);
Entries along(ArrayRef<Entry> entries, size_t axis);

/// The function of static, ordinary entries, with the last one unbounded.
uint64_t offsetAt(ArrayRef<Entry> entries, uint64_t index);
/// The function of a static, ordinary layout, at an index inside it.
uint64_t offsetAt(const Layout &layout, uint64_t index);
/// The same two for strides of any kind.
Offset offsetIn(ArrayRef<Entry> entries, uint64_t index);
Offset offsetIn(const Layout &layout, uint64_t index);
Offset scale(const Offset &offset, Leaf factor);
/// Axes that only one of the two has count as 0 in the other.
bool agree(const Offset &a, const Offset &b);

/// `tree` with the base offset and swizzle of `original`.
inline Expected<Layout> rebuild(const Layout &original, Tree tree) {
  return Layout::getWithOrigin(std::move(tree), original.getOrigin(),
                               original.getSwizzle());
}

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_VALUES_ENTRIES_H
