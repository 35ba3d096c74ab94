//===- KernelNarrowing.h - The option `narrow` of the lowering --*- C++ -*-===//

#ifndef LAYOUT_LIB_CONVERSION_KERNELNARROWING_H
#define LAYOUT_LIB_CONVERSION_KERNELNARROWING_H

#include "Dialect/Analysis/Layouts/Evaluation.h"
#include "Dialect/Narrowing/Narrowing.h"

namespace mlir::layout::detail {

/// Carries what is known of offsets and assumptions past their lowering, whose
/// arithmetic no longer shows it.
class KernelNarrowing {
public:
  /// Before the layout ops are rewritten.
  KernelNarrowing(Operation *root, Evaluation &evaluation);
  /// After that.
  LogicalResult finish();

private:
  SmallVector<Operation *> kernels;
  HeldFacts held;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_CONVERSION_KERNELNARROWING_H
