//===- Gathers.h - Gathers and masks that need not be -----------*- C++ -*-===//
//
// A vectorizer gathers whatever it cannot prove contiguous, such as the lanes
// `(4 * %t + step) mod 32`. Here each vector of indices is read as its first
// lane plus a constant for each lane, in this case `4 * %t mod 32` plus (0, 1,
// 2, 3).
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_RAISING_GATHERS_H
#define LAYOUT_LIB_DIALECT_RAISING_GATHERS_H

#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

/// Replaces each gather and scatter whose lanes are a fixed distance apart by
/// loads or stores of its runs, and drops the masks that are always on.
void simplifyVectorAccesses(ArrayRef<Operation *> ops, Operation *root);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_RAISING_GATHERS_H
