//===- LooseRuns.h - Entries that may still merge ---------------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_LOOSERUNS_H
#define LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_LOOSERUNS_H

#include "Algebra/Values/Entries.h"

namespace mlir::layout::detail {

/// The modes of `tree`, which is settled first if it is itself a loose run.
Expected<std::vector<Tree>> openModes(Tree tree);
/// Requires each loose run of several entries to be coalesced already, so that
/// the nesting is the static one. A run of one entry stays.
Expected<Tree> settleNesting(Tree tree);
/// Also gives a run of one entry the stride 0 when its extent is 1, so that
/// every leaf has its static value.
Expected<Tree> settleLeaves(Tree tree);
/// The subtrees over the entries of `coarse`, which `what` names in an error.
Expected<std::vector<Tree>> splitOver(const Tree &tree,
                                      const Coordinate &coarse, StringRef what);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_LOOSERUNS_H
