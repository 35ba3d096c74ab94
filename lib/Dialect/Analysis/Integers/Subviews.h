//===- Subviews.h - Which dimensions a subview drops ------------*- C++ -*-===//
//
// MLIR 22 tells the dropped dimensions from the strides alone. Where those are
// dynamic it takes the first unit dimensions, so for sizes [1, 8, 1, 3] and the
// result 1x8x3 it keeps 8x1x3. Its folders then crash, or use a wrong stride.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_SUBVIEWS_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_SUBVIEWS_H

#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "llvm/ADT/SmallBitVector.h"

namespace mlir::layout::detail {

/// Use this in place of `SubViewOp::getDroppedDims`. If unit dimensions are
/// neighbours it may be either, which moves no element.
llvm::SmallBitVector findDroppedDims(memref::SubViewOp op);

/// Rewrites each subview that upstream would misread into one that drops
/// nothing, and a `memref.reinterpret_cast`. After this, upstream's folders and
/// lowerings are safe to call.
void respellMisreadSubviews(Operation *root);

/// `fixed` if a type gives it, and else `value`.
OpFoldResult pickField(int64_t fixed, Value value);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_SUBVIEWS_H
