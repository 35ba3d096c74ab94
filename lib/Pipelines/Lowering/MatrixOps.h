//===- MatrixOps.h - Upstream's tensor core ops -----------------*- C++ -*-===//

#ifndef LAYOUT_LIB_PIPELINES_LOWERING_MATRIXOPS_H
#define LAYOUT_LIB_PIPELINES_LOWERING_MATRIXOPS_H

#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

/// Why no instruction does what `op` asks of the tensor cores, or else, and for
/// any other op, an empty string.
StringRef findMatrixTrouble(Operation *op);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_PIPELINES_LOWERING_MATRIXOPS_H
