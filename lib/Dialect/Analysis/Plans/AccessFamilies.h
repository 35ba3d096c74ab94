//===- AccessFamilies.h - Which unit plans which op -------------*- C++ -*-===//
//
// Each family of accesses has a file in this folder. It reads the op's layouts,
// states what has to hold, and leaves a plan, from which the lowering emits
// instructions without deciding anything more.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_ACCESSFAMILIES_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_ACCESSFAMILIES_H

#include "Dialect/Analysis/Layouts/Evaluation.h"

namespace mlir::layout::detail {

/// The `Evaluation::Planner` that the passes use.
Error planAccess(Evaluation &evaluation, Operation *op);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_ACCESSFAMILIES_H
