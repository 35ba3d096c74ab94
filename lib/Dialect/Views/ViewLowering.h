//===- ViewLowering.h - From views to their buffers -------------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_VIEWS_VIEWLOWERING_H
#define LAYOUT_LIB_DIALECT_VIEWS_VIEWLOWERING_H

#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

/// Makes each access to a `layout.view` under `root` one to its buffer, at the
/// offset that `layout.apply` gives. The views stay, for their sizes and
/// checks.
LogicalResult resolveViews(Operation *root);

/// Gives each memref whose type has a layout the type of its flat buffer, and
/// the ops that use its indices a view.
LogicalResult lowerMemRefLayouts(Operation *root);

/// The dialects whose ops these two and raising create.
void insertViewDialects(DialectRegistry &registry);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_VIEWS_VIEWLOWERING_H
