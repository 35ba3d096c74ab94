//===- ElementPlan.h - Loads and stores of one run --------------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_ELEMENTPLAN_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_ELEMENTPLAN_H

#include "Dialect/Analysis/Layouts/Evaluation.h"

namespace mlir::layout::detail {

/// Where an access to an element or a contiguous vector begins.
struct Address {
  /// In elements of the memref.
  SignedLeaf offset;
  /// Of a vector, in bytes, where that is more than an element has.
  llvm::MaybeAlign alignment;
};

/// Gives `layout.load` and `layout.store` an `Address`.
Error planElementAccess(Evaluation &evaluation, Operation *op);
/// The same for `vector.load` and `vector.store` on a flat buffer.
Error planVectorAccess(Evaluation &evaluation, Operation *op);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_ELEMENTPLAN_H
