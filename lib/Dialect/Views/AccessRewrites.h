//===- AccessRewrites.h - Rewriting accesses to memory ----------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_VIEWS_ACCESSREWRITES_H
#define LAYOUT_LIB_DIALECT_VIEWS_ACCESSREWRITES_H

#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "mlir/IR/Builders.h"

namespace mlir::layout::detail {

/// One index for each dimension of the memref, computed before the access.
SmallVector<Value> computeIndices(OpBuilder &builder,
                                  const MemoryAccess &access);

/// Adds loads or stores of `width` elements each that do the work of a vector
/// access, and returns them. Only a complete access along rows may have a width
/// above 1. The op is left without uses.
SmallVector<Operation *> splitVector(const MemoryAccess &access,
                                     uint64_t width);

/// Makes a piece of a row go to `index` of a flat buffer. If that takes another
/// op, it is returned, for the caller to put in the place of this one.
Operation *redirect(MemoryAccess &access, Value flat, Value index);

/// Replaces a linalg op or a copy by its loops.
LogicalResult lowerLoopNest(Operation *op);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_VIEWS_ACCESSREWRITES_H
