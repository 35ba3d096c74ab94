//===- LooseRuns.h - Entries that may still merge ---------------*- C++ -*-===//
//
// Coalescing `(%m,8):(1,%s)` cannot know its own result. With %m = 4 and %s = 4
// that is `32:1`, with %s = 5 it is `(4,8):(1,5)`, and with %m = 1 it is
// `8:%s`. So it keeps both entries and marks them as a *loose run*. The
// invariant is that putting in the values, and then coalescing each run, gives
// exactly what the same operations give on those values as constants.
//
// All three have the function of the run, so applying or composing it needs no
// check. They differ in their nesting: mode 0 is `32:1`, `4:1` or `8:%s`. An
// operation that looks inside therefore *settles* the run first. It requires
// that nothing would have merged or vanished, here `%m != 1` and `%m != %s`,
// and then drops the marks.
//
//===----------------------------------------------------------------------===//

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
