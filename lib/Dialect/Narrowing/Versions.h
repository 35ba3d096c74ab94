//===- Versions.h - A copy of a kernel for small sizes ----------*- C++ -*-===//
//
// Nothing bounds a run-time size, so all that depends on it has 64 bits. The
// narrow version is a copy of the kernel with `layout.assume` on such sizes,
// and one test (SmallSizes.h) picks it. It is only kept if it saves more than
// that test costs, even where each loop runs once.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_NARROWING_VERSIONS_H
#define LAYOUT_LIB_DIALECT_NARROWING_VERSIONS_H

#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

/// What `--layout-narrow-kernels` does.
void addNarrowVersions(Operation *root, bool remarks, bool verifies);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_NARROWING_VERSIONS_H
