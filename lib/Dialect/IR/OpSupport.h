//===- OpSupport.h - What the generated ops call ----------------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_IR_OPSUPPORT_H
#define LAYOUT_LIB_DIALECT_IR_OPSUPPORT_H

#include "layout/Algebra/Tiling.h"
#include "mlir/IR/OpDefinition.h"

namespace mlir::layout::detail {

LogicalResult verifyAlgebraOp(Operation *op);
OpFoldResult foldAlgebraOp(Operation *op, ArrayRef<Attribute> operands);
LogicalResult foldAlgebraOp(Operation *op, ArrayRef<Attribute> operands,
                            SmallVectorImpl<OpFoldResult> &results);
Attribute makeTilerAttr(MLIRContext *context, const Tiler &tiler);

/// The patterns of an operand and an argument that may be absent.
inline SmallVector<Attribute, 4> withOptionalPattern(Attribute pattern) {
  if (pattern)
    return {nullptr, pattern};
  return {nullptr};
}

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_IR_OPSUPPORT_H
