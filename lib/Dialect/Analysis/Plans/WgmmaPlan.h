//===- WgmmaPlan.h - Operands in shared memory ------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_WGMMAPLAN_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_WGMMAPLAN_H

#include "Algebra/Gpu/MatrixDescriptors.h"
#include "Dialect/Analysis/Layouts/Evaluation.h"

namespace mlir::layout::detail {

/// The matrix descriptors of A, unless it is in registers, and of B. Their
/// origins count chunks of 16 bytes.
using WgmmaPlan = SmallVector<SharedOperand, 2>;

/// For `layout.mma`, which needs no plan if both operands are in registers.
Error planWgmma(Evaluation &evaluation, Operation *mma);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_WGMMAPLAN_H
