//===- InlineCalls.h - Inlining functions that pass layouts -----*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_INLINING_INLINECALLS_H
#define LAYOUT_LIB_DIALECT_INLINING_INLINECALLS_H

#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

/// Inlines the calls under `root` that pass or return layouts, and erases the
/// private functions that this leaves unused. With `eraseUncalled`, that
/// includes such functions that never had a caller.
LogicalResult inlineLayoutCalls(Operation *root, bool eraseUncalled);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_INLINING_INLINECALLS_H
