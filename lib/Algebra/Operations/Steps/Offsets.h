//===- Offsets.h - Run-time offsets as symbols ------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_OFFSETS_H
#define LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_OFFSETS_H

#include "Algebra/Values/Entries.h"

namespace mlir::layout::detail {

/// A divisor of the offset of each index that `step` divides.
uint64_t findOffsetMultiple(ArrayRef<Entry> entries, uint64_t step);

/// The function of ordinary entries, at an index inside them.
Leaf applyEntries(ArrayRef<Entry> entries, Leaf index);
Leaf swizzleLeaf(Swizzle swizzle, Leaf offset);
/// A negative offset is swizzled in two's complement.
SignedLeaf swizzleSigned(Swizzle swizzle, SignedLeaf offset);

/// The least and the greatest that a layout gives in each axis, unswizzled.
std::pair<Offset, Offset> findExtremes(const Layout &layout);

/// An ordinary layout with all strides turned forward. Less `shift`, it has the
/// same set of offsets as the layout that it was made from.
struct Forward {
  Layout layout;
  Leaf shift;
};
Expected<Forward> turnForward(const Layout &layout);

/// The entries of a leaf that is a multiple of a symbol of kind `Apply`.
Entries entriesOf(Leaf leaf);
/// The swizzle of a symbol of kind `Swizzled`.
Swizzle swizzleOf(const Symbol &symbol);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_OFFSETS_H
