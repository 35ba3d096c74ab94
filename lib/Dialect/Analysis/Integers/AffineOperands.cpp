//===- AffineOperands.cpp - Values that affine ops need pure --------------===//

#include "Dialect/Analysis/Integers/AffineOperands.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"

using namespace mlir;

void mlir::layout::detail::findAffineSupport(Operation *op,
                                             function_ref<bool(Value)> add) {
  if (!isa_and_present<affine::AffineDialect>(op->getDialect()) ||
      isa<affine::AffineYieldOp>(op))
    return;
  SmallVector<Value> values;
  llvm::copy_if(op->getOperands(), std::back_inserter(values),
                [](Value operand) { return operand.getType().isIndex(); });
  while (!values.empty()) {
    Value value = values.pop_back_val();
    Operation *source = value.getDefiningOp();
    if (!source || !add(value))
      continue;
    // At the top, any op gives a valid symbol.
    if (source->getNumRegions() > 0 && affine::isTopLevelValue(value))
      continue;
    source->walk([&](Operation *inner) {
      llvm::append_range(values, inner->getOperands());
      if (inner != source)
        llvm::append_range(values, inner->getResults());
    });
  }
}
