//===- Entries.h - Measuring extents and strides ----------------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_VALUES_ENTRIES_H
#define LAYOUT_LIB_ALGEBRA_VALUES_ENTRIES_H

#include "Algebra/Values/Symbols.h"
#include "layout/Algebra/Layout.h"

namespace mlir::layout::detail {

/// A shape and stride that have not been validated as a `Layout`.
using Tree = Nested<Entry>;
using Entries = SmallVector<Entry, 8>;

Leaf sizeOf(ArrayRef<Entry> entries);
/// One more than the largest sum of digits times strides, if there is any.
Leaf reachOf(ArrayRef<Entry> entries);
bool areStatic(ArrayRef<Entry> entries);
/// The function of static entries, with the last one unbounded.
uint64_t offsetAt(ArrayRef<Entry> entries, uint64_t index);
/// The function of a static layout, at an index inside it.
uint64_t offsetAt(const Layout &layout, uint64_t index);

/// `tree` with the base offset and swizzle of `original`.
inline Expected<Layout> rebuild(const Layout &original, Tree tree) {
  return Layout::get(std::move(tree), original.getOffset(),
                     original.getSwizzle());
}

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_VALUES_ENTRIES_H
