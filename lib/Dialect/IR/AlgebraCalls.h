//===- AlgebraCalls.h - The value of one op ---------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_IR_ALGEBRACALLS_H
#define LAYOUT_LIB_DIALECT_IR_ALGEBRACALLS_H

#include "Algebra/Language/FunctionTable.h"
#include "layout/Dialect/IR/LayoutOps.h"

namespace mlir::layout::detail {

/// The value of a constant operand. A negative index has one too, which
/// `checkSign` refuses where it is used.
std::optional<Datum> toDatum(Attribute attribute);
/// The attribute of a static result, and otherwise null.
Attribute toAttribute(const Datum &datum, MLIRContext *context);
Error checkSign(const Datum &datum);

/// `tuple`, with each dynamic entry taken off the front of `operands`.
Coordinate readTuple(TupleAttr tuple, ArrayRef<Datum> &operands);

/// The same with signs and axes. An operand may be a negative constant, or a
/// bare `Strides`.
Strides readStrides(TupleAttr tuple, ArrayRef<Datum> &operands);
/// The reverse, with `addOperand` called for each dynamic entry.
TupleAttr toTupleAttr(MLIRContext *context, const Strides &strides,
                      function_ref<void(Stride)> addOperand);

/// Whether the last operand is an offset that may be negative.
bool takesSignedOffset(Operation *op, ArrayRef<Datum> operands);

/// One value for each result of a `make` or an op of the algebra.
Expected<SmallVector<Datum, 1>> evaluate(Operation *op,
                                         ArrayRef<Datum> operands);

/// The width of `index` under the data layout at `op`.
uint64_t findIndexBits(Operation *op);

inline bool isAlgebraType(Type type) {
  return isa<LayoutType, MorphismType>(type);
}

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_IR_ALGEBRACALLS_H
