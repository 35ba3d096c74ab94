//===- Raising.h - From upstream's index arithmetic to layouts --*- C++ -*-===//
//
// Raising goes in rounds. Each makes a plan from IR that does not change
// (Planning.h), and then carries it out without another question. A round may
// show the next what was nested too deeply for it. The last finds nothing, so
// running the pass again changes nothing.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_RAISING_RAISING_H
#define LAYOUT_LIB_DIALECT_RAISING_RAISING_H

#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

struct RaiseOptions {
  /// Whether to say for each access that is left why.
  bool remarks = false;
  /// Whether to flatten every access that can be, even where nothing is gained.
  bool flattensAll = false;
  /// Whether to keep what was there, and assert that it gives the same.
  bool verifies = false;
  /// Memrefs that are known to end within `smallSize` elements of their buffer.
  const DenseSet<Value> *smallBuffers = nullptr;
};

constexpr int64_t smallSize = int64_t(1) << 30;

/// Sends the accesses under `root` to flat buffers, at offsets that layouts
/// give, and replaces the divisions that other ops still need.
void raiseToLayouts(Operation *root, RaiseOptions options);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_RAISING_RAISING_H
