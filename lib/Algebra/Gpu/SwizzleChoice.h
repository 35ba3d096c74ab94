//===- SwizzleChoice.h - The swizzle with the fewest conflicts --*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_GPU_SWIZZLECHOICE_H
#define LAYOUT_LIB_ALGEBRA_GPU_SWIZZLECHOICE_H

#include "layout/Algebra/Access.h"

namespace mlir::layout::detail {

struct SwizzleChoice {
  Swizzle swizzle;
  /// The extra passes that all accesses take with it.
  uint64_t conflicts;
};

/// The simplest of the best swizzles with at least `leastBase`, which may be
/// the identity. The rest is as for `findSwizzle`.
SwizzleChoice chooseSwizzle(llvm::ArrayRef<WarpAccess> accesses,
                            std::optional<uint64_t> bufferSize,
                            int leastBase = 0);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_GPU_SWIZZLECHOICE_H
