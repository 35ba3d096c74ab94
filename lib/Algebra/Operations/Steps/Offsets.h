//===- Offsets.h - Run-time offsets as symbols ------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_OFFSETS_H
#define LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_OFFSETS_H

#include "Algebra/Values/Entries.h"

namespace mlir::layout::detail {

/// The function of any entries, at an index inside them.
Leaf applyEntries(ArrayRef<Entry> entries, Leaf index);
Leaf swizzleLeaf(Swizzle swizzle, Leaf offset);

/// The entries of a leaf that is a multiple of a symbol of kind `Apply`.
Entries entriesOf(Leaf leaf);
/// The swizzle of a symbol of kind `Swizzled`.
Swizzle swizzleOf(const Symbol &symbol);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_OFFSETS_H
