//===- CounterPlan.h - Loops that can count in 32 bits ----------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_COUNTERPLAN_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_COUNTERPLAN_H

#include "Dialect/Analysis/Layouts/Evaluation.h"

namespace mlir::layout::detail {

/// The plan of a loop up to a run-time size whose counter fits 32 bits.
struct NarrowCounter {
  /// Whether it has a `layout.mma`, and runs at least once.
  bool alwaysMultiplies;
};

/// For `scf.for`.
Error planCounter(Evaluation &evaluation, Operation *op);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_COUNTERPLAN_H
