//===- AlgebraOps.h - The values of the ops of the algebra ------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_LAYOUTS_ALGEBRAOPS_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_LAYOUTS_ALGEBRAOPS_H

#include "Dialect/Analysis/Layouts/Evaluation.h"

namespace mlir::layout::detail {

/// For `layout.make` and each op that calls a function of the table.
Error evaluateAlgebraOp(Evaluation &evaluation, Operation *op);
Error evaluateFromMemRef(Evaluation &evaluation, FromMemRefOp op);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_LAYOUTS_ALGEBRAOPS_H
