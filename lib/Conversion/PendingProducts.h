//===- PendingProducts.h - Accumulators that are not ready yet --*- C++ -*-===//
//
// The result of `layout.mma ... async` names registers that the tensor cores
// are still writing. Code that read or copied them would get stale values. So
// on each path such a value is used once: by the next product, by a yield or a
// branch, or by a `layout.wait` that is certain to cover it.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_CONVERSION_PENDINGPRODUCTS_H
#define LAYOUT_LIB_CONVERSION_PENDINGPRODUCTS_H

#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

/// Reports the first op in each function that breaks that rule.
LogicalResult checkPendingProducts(Operation *root);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_CONVERSION_PENDINGPRODUCTS_H
