//===- KernelOps.h - What the steps of narrowing share ----------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_NARROWING_KERNELOPS_H
#define LAYOUT_LIB_DIALECT_NARROWING_KERNELOPS_H

#include "Dialect/Analysis/Loops/Loops.h"
#include "mlir/IR/Builders.h"

namespace mlir::layout::detail {

/// The bodies of `gpu.func` and `gpu.launch`, and the functions of GPU modules.
SmallVector<Operation *> findKernels(Operation *root);

/// Whether `kernel` has layout ops beyond those that raising and swizzles add.
/// Its author has then chosen the arithmetic.
bool isWrittenWithLayouts(Operation *kernel);

/// The ops in `kernel`, each behind those that dominate it. All its blocks are
/// reachable.
SmallVector<Operation *> findOpsInOrder(Operation *kernel);

/// Extends or cuts an integer, or a vector of them.
Value createCast(OpBuilder &builder, Value value, Type type, bool isSigned);

/// Whether `value` is a constant, becomes one if loops are unrolled, or grows
/// by a constant on each trip of the innermost loop around `user`.
bool isSteady(Value value, Operation *user, const Loops &loops);

void eraseDeadArithmetic(Operation *kernel);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_NARROWING_KERNELOPS_H
