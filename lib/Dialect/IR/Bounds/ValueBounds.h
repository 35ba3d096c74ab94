//===- ValueBounds.h - Our indices in upstream's bounds ---------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_IR_BOUNDS_VALUEBOUNDS_H
#define LAYOUT_LIB_DIALECT_IR_BOUNDS_VALUEBOUNDS_H

#include "mlir/IR/MLIRContext.h"

namespace mlir::layout::detail {

/// Gives `ValueBoundsOpInterface` to each op that has an `index` result.
void attachValueBounds(MLIRContext &context);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_IR_BOUNDS_VALUEBOUNDS_H
