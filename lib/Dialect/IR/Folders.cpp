//===- Folders.cpp - Folding ops on constants -----------------------------===//

#include "Dialect/IR/AlgebraCalls.h"
#include "Dialect/IR/OpSupport.h"
#include "layout/Dialect/IR/Interop.h"

namespace mlir::layout::detail {

LogicalResult foldAlgebraOp(Operation *op, ArrayRef<Attribute> operands,
                            SmallVectorImpl<OpFoldResult> &results) {
  if (llvm::is_contained(operands, nullptr) || op->getNumResults() == 0)
    return failure();
  SmallVector<Datum, 3> values;
  for (Attribute operand : operands) {
    std::optional<Datum> value = toDatum(operand);
    if (!value)
      return failure();
    values.push_back(std::move(*value));
  }
  Expected<SmallVector<Datum, 1>> evaluated = evaluate(op, values);
  if (!evaluated) {
    llvm::consumeError(evaluated.takeError());
    return failure();
  }
  SmallVector<Attribute, 1> constants;
  for (const Datum &result : *evaluated) {
    constants.push_back(toAttribute(result, op->getContext()));
    auto integer = dyn_cast<IntegerAttr>(constants.back());
    if (integer && !integer.getValue().isSignedIntN(16) &&
        !integer.getValue().isSignedIntN(findIndexBits(op)))
      return failure();
  }
  llvm::append_range(results, constants);
  return success();
}

OpFoldResult foldAlgebraOp(Operation *op, ArrayRef<Attribute> operands) {
  SmallVector<OpFoldResult, 1> results;
  return succeeded(foldAlgebraOp(op, operands, results)) ? results.front()
                                                         : nullptr;
}

} // namespace mlir::layout::detail

namespace mlir::layout {

OpFoldResult ConstantOp::fold(FoldAdaptor) { return getValue(); }

OpFoldResult MakeOp::fold(FoldAdaptor adaptor) {
  return detail::foldAlgebraOp(*this, adaptor.getOperands());
}

OpFoldResult FromMemRefOp::fold(FoldAdaptor) {
  std::optional<Layout> layout =
      detail::ifDefined(fromMemRefType(getMemref().getType()));
  return layout ? LayoutAttr::get(getContext(), *layout) : OpFoldResult();
}

OpFoldResult AssumeOp::fold(FoldAdaptor adaptor) {
  auto constant = dyn_cast_if_present<IntegerAttr>(adaptor.getInput());
  if (!constant)
    return nullptr;
  uint64_t value = constant.getInt();
  bool holds = value % getDivisibleBy().value_or(1) == 0 &&
               getMin().value_or(0) <= value &&
               value <= getMax().value_or(Leaf::max);
  return holds ? constant : OpFoldResult();
}

} // namespace mlir::layout
