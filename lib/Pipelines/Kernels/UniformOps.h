//===- UniformOps.h - What is the same in all threads -----------*- C++ -*-===//

#ifndef LAYOUT_LIB_PIPELINES_KERNELS_UNIFORMOPS_H
#define LAYOUT_LIB_PIPELINES_KERNELS_UNIFORMOPS_H

#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "llvm/ADT/SetVector.h"

namespace mlir::layout::detail {

/// The ops in `kernel` that only depend on its arguments.
llvm::SetVector<Operation *> findUniformOps(gpu::GPUFuncOp kernel);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_PIPELINES_KERNELS_UNIFORMOPS_H
