//===- Assumptions.h - What layout.assume states ----------------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_LAYOUTS_ASSUMPTIONS_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_LAYOUTS_ASSUMPTIONS_H

#include "Dialect/Analysis/Layouts/Evaluation.h"

namespace mlir::layout::detail {

/// The ops that act on what `op` gives, or none if one is in its own block.
SmallVector<Operation *> findDistantUsers(AssumeOp op);

Error evaluateAssume(Evaluation &evaluation, AssumeOp op);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_LAYOUTS_ASSUMPTIONS_H
