//===- Complement.h - The gaps of a layout ----------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_OPERATIONS_LAYOUTS_COMPLEMENT_H
#define LAYOUT_LIB_ALGEBRA_OPERATIONS_LAYOUTS_COMPLEMENT_H

#include "Algebra/Values/Entries.h"

namespace mlir::layout::detail {

/// The gap before each entry, in order of stride, and then `1:span`. The span
/// is the least size in which the entries have a complement.
Expected<Entries> findGaps(ArrayRef<Entry> entries, Fit fit);

Expected<Tree> complementEntries(ArrayRef<Entry> entries,
                                 std::optional<Leaf> size, Fit fit);

/// Runs `operation` with `fit`. If that is strict and fails where extending
/// succeeds, the error says so.
Expected<Layout>
suggestingExtend(Fit fit, llvm::function_ref<Expected<Layout>(Fit)> operation);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_OPERATIONS_LAYOUTS_COMPLEMENT_H
