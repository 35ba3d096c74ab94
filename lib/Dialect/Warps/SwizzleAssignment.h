//===- SwizzleAssignment.h - Swizzling shared buffers -----------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_WARPS_SWIZZLEASSIGNMENT_H
#define LAYOUT_LIB_DIALECT_WARPS_SWIZZLEASSIGNMENT_H

#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

/// Gives each shared buffer in `target` the swizzle with the fewest bank
/// conflicts. With `remarks`, it says what it did to each, or why nothing.
LogicalResult assignSwizzles(Operation *target, bool remarks);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_WARPS_SWIZZLEASSIGNMENT_H
