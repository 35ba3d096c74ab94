//===- SharedBuffers.h - Which buffers may take a swizzle -------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_WARPS_SHAREDBUFFERS_H
#define LAYOUT_LIB_DIALECT_WARPS_SHAREDBUFFERS_H

#include "mlir/IR/BuiltinTypes.h"
#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

struct SharedBuffer {
  /// The values that are the whole buffer. Only a global has several.
  SmallVector<Value, 1> roots;
  /// Why no swizzle may be put on it, if none may.
  std::string obstacle = {};
  /// A swizzle with a lower base would break up a vector.
  int leastBase = 0;
  /// Whether one of its layouts has a swizzle already.
  bool isSwizzled = false;
  /// Whether each access goes through a layout, and whether any is packed.
  bool hasOnlyLayouts = true, isPacked = false;

  MemRefType getType() const {
    return cast<MemRefType>(roots.front().getType());
  }
};

/// Looks at all uses of each shared buffer under `root`.
std::vector<SharedBuffer> findSharedBuffers(Operation *root);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_WARPS_SHAREDBUFFERS_H
