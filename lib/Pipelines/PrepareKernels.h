//===- PrepareKernels.h - Last changes to outlined kernels ------*- C++ -*-===//

#ifndef LAYOUT_LIB_PIPELINES_PREPAREKERNELS_H
#define LAYOUT_LIB_PIPELINES_PREPAREKERNELS_H

#include "mlir/Pass/Pass.h"

namespace mlir::layout::detail {

/// Aligns shared memory for 128-bit accesses, moves each division of kernel
/// arguments to the launches that the module holds, and keeps LLVM from undoing
/// cheap arithmetic.
std::unique_ptr<Pass> createPrepareKernelsPass();

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_PIPELINES_PREPAREKERNELS_H
