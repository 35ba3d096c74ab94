//===- SharedReuse.h - Shared allocations that run again --------*- C++ -*-===//
//
// To the program each allocation is fresh, so it writes without waiting. In the
// one buffer that it really gets, a slower thread may still be reading. The
// first of these that applies keeps them apart:
//
// 1. A barrier of the block lies between the two already.
// 2. Each thread keeps to its own elements.
// 3. A new barrier, at a place that all threads get to together.
// 4. A copy of the program's own barrier for a warp or a named group, if each
//    such team keeps to its own elements.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_PIPELINES_KERNELS_SHAREDREUSE_H
#define LAYOUT_LIB_PIPELINES_KERNELS_SHAREDREUSE_H

#include "mlir/IR/BuiltinOps.h"

namespace mlir::layout::detail {

/// Adds the barriers that let each shared allocation in a kernel have the same
/// buffer every time, or reports one for which that is not safe.
LogicalResult separateReuses(ModuleOp module);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_PIPELINES_KERNELS_SHAREDREUSE_H
