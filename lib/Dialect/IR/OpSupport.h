//===- OpSupport.h - What the generated ops call ----------------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_IR_OPSUPPORT_H
#define LAYOUT_LIB_DIALECT_IR_OPSUPPORT_H

#include "layout/Algebra/Tiling.h"
#include "layout/Dialect/IR/LayoutDialect.h"
#include "mlir/IR/OpDefinition.h"

namespace mlir::layout::detail {

LogicalResult verifyAlgebraOp(Operation *op);
LogicalResult verifyAtom(Operation *op, StringRef name);
/// For a coordinate or a shape, with this many operands.
LogicalResult verifyIndices(Operation *op, TupleAttr tuple, size_t operands);
OpFoldResult foldAlgebraOp(Operation *op, ArrayRef<Attribute> operands);
LogicalResult foldAlgebraOp(Operation *op, ArrayRef<Attribute> operands,
                            SmallVectorImpl<OpFoldResult> &results);
Attribute makeTilerAttr(MLIRContext *context, const Tiler &tiler);

/// `patterns`, and then that of a last argument that may be absent.
inline SmallVector<Attribute, 4>
withOptionalPattern(Attribute last,
                    SmallVector<Attribute, 4> patterns = {Attribute()}) {
  if (last)
    patterns.push_back(last);
  return patterns;
}

/// As the function `shared_layout` takes them.
SmallVector<Attribute, 4> listArguments(SharedLayoutOp op);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_IR_OPSUPPORT_H
