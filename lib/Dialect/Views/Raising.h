//===- Raising.h - From upstream's index arithmetic to layouts --*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_VIEWS_RAISING_H
#define LAYOUT_LIB_DIALECT_VIEWS_RAISING_H

#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

struct RaiseOptions {
  /// Whether to say for each access that is left why.
  bool remarks = false;
  /// Whether to flatten every access that can be, even where nothing is gained.
  bool flattensAll = false;
};

/// Sends the accesses under `root` to flat buffers, at offsets that layouts
/// give, and replaces the divisions that other ops still need.
void raiseToLayouts(Operation *root, RaiseOptions options);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_VIEWS_RAISING_H
