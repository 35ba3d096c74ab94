//===- Preconditions.h - What operands have to meet -------------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_VALUES_PRECONDITIONS_H
#define LAYOUT_LIB_ALGEBRA_VALUES_PRECONDITIONS_H

#include "Algebra/Values/Entries.h"

namespace mlir::layout::detail {

/// For results that may be larger than their operands: `Layout::get` refuses a
/// static overflow, and this adds the check for a dynamic one.
Expected<Layout> requireFits(Expected<Layout> layout);
/// Requires of each input in `leaf` that it is at least `least`, 0 or 1.
Error requireInputs(Leaf leaf, uint64_t least, StringRef role);
/// `Layout::get` for leaves from outside, which nothing has checked yet.
Expected<Layout> makeChecked(const Tuple &shape, const Tuple &stride,
                             Leaf offset = 0, Swizzle swizzle = {});
Expected<Layout> makeChecked(const Tuple &shape, const Strides &strides,
                             const Offset &origin = {}, Swizzle swizzle = {});
/// Adds to the base offset of a layout without a swizzle.
Expected<Layout> addOffset(const Layout &layout, const Offset &offset);
/// Requires run-time extents to be at least `least`, 0 or 1.
Error requireShape(const Tuple &shape, uint64_t least = 1);
/// No swizzle or base offset, and for the second, ordinary strides too.
Error requireBare(const Layout &layout, StringRef role);
Error requirePlain(const Layout &layout, StringRef role);
Error requireOrdinaryStrides(const Layout &layout, StringRef role);
/// Refuses a coordinate layout.
Error requireOffsets(const Layout &layout, StringRef role);
Error requireStatic(const Tuple &tuple, StringRef question);
Error requireStatic(const Layout &layout, StringRef question);
/// Says that only the run-time value of `leaf` could answer `question`.
Error inTheWay(Leaf leaf, const std::string &question, const std::string &help);

/// Checks `indices` as an increasing choice, or a permutation, of `count`.
Error checkSubset(ArrayRef<uint64_t> indices, size_t count, StringRef noun);
Error checkPermutation(ArrayRef<uint64_t> indices, size_t count);
Error checkIndex(uint64_t index, size_t count, StringRef noun);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_VALUES_PRECONDITIONS_H
