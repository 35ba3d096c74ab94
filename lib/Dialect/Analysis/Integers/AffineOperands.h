//===- AffineOperands.h - Values that affine ops need pure ------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_AFFINEOPERANDS_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_AFFINEOPERANDS_H

#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

/// Gives `add` each value that the dimensions and symbols of `op` are computed
/// from, if `op` is affine. Below the top of a function these are only valid
/// while all their ops are pure, so nothing else may take their place. `add`
/// returns whether the value is new to it.
void findAffineSupport(Operation *op, function_ref<bool(Value)> add);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_AFFINEOPERANDS_H
