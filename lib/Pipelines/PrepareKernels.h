//===- PrepareKernels.h - Last changes to outlined kernels ------*- C++ -*-===//

#ifndef LAYOUT_LIB_PIPELINES_PREPAREKERNELS_H
#define LAYOUT_LIB_PIPELINES_PREPAREKERNELS_H

#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Pass/Pass.h"
#include "llvm/ADT/SetVector.h"

namespace mlir::layout::detail {

/// Tells the lowering of the alignment that the pass below will give.
std::unique_ptr<Pass> createPromiseAlignmentPass();

/// Aligns shared memory for 128-bit accesses, makes memory ops asynchronous,
/// and takes the two steps below.
std::unique_ptr<Pass> createPrepareKernelsPass();

/// Moves each division of arguments from `kernel` to its `launches`.
void moveDivisionsToHost(gpu::GPUFuncOp kernel,
                         ArrayRef<gpu::LaunchFuncOp> launches,
                         SymbolTable &symbols);

/// Hides from LLVM the steps that it would merge into dearer ones.
void keepCheapForms(gpu::GPUFuncOp kernel);

/// The ops at the top of `kernel` that only depend on its arguments.
llvm::SetVector<Operation *> findUniformOps(gpu::GPUFuncOp kernel);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_PIPELINES_PREPAREKERNELS_H
