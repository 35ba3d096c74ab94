//===- SharedAlignment.h - Aligning shared memory ---------------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_WARPS_SHAREDALIGNMENT_H
#define LAYOUT_LIB_DIALECT_WARPS_SHAREDALIGNMENT_H

#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

/// `stated`, which may be null, or what a 128-bit access needs if that is more.
IntegerAttr raiseAlignment(Attribute stated, MLIRContext *context);

bool allocatesShared(Operation *op);

/// States that alignment for each shared buffer. The pipeline makes it true.
void alignSharedMemory(Operation *root);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_WARPS_SHAREDALIGNMENT_H
