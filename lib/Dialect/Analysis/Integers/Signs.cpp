//===- Signs.cpp - Integers that the program may make negative ------------===//

#include "Dialect/Analysis/Integers/Signs.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "llvm/ADT/SetVector.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static bool hasNegativeConstant(Operation *op) {
  auto map = findAttribute<AffineMapAttr>(op, "map");
  bool found = false;
  if (map)
    map.getValue().walkExprs([&](AffineExpr part) {
      auto constant = dyn_cast<AffineConstantExpr>(part);
      found |= constant && constant.getValue() < 0;
    });
  return found;
}

static bool negates(Operation *op) {
  return classify(op) == Binary::Sub || isa<ApplyOp>(op) ||
         hasNegativeConstant(op);
}

bool mlir::layout::detail::mayBeNegated(Value value,
                                        IntegerAnalysis &analysis) {
  constexpr size_t searchLimit = 256;
  llvm::SmallSetVector<Value, 8> reached;
  reached.insert(value);
  for (size_t k = 0; k < reached.size(); ++k) {
    Value own = reached[k];
    Operation *op = own.getDefiningOp(),
              *around = own.getParentBlock()->getParentOp();
    if (k == searchLimit)
      return true;
    if (auto type = dyn_cast<MemRefType>(own.getType())) {
      if (isVisiblyReversed(own))
        return true;
      if (type.getLayout().isIdentity())
        continue;
      if (auto view = dyn_cast_if_present<OffsetSizeAndStrideOpInterface>(op))
        reached.insert_range(view.getStrides());
      if (isa_and_present<ViewLikeOpInterface, memref::TransposeOp>(op) &&
          !isa<memref::ReinterpretCastOp>(op))
        reached.insert(op->getOperand(0));
      if (isa_and_present<arith::SelectOp>(op))
        reached.insert_range(op->getOperands().drop_front());
    } else {
      if (!IntegerAnalysis::isTracked(own.getType()) ||
          own.getType().isInteger(1) || analysis.get(own).getMin() >= 0)
        continue;
      if (analysis.get(own).getMax() < 0 || (op && negates(op)))
        return true;
      if (op && op->getNumRegions() == 0 && isMemoryEffectFree(op))
        reached.insert_range(op->getOperands());
      if (auto loop = dyn_cast<LoopLikeOpInterface>(around);
          loop && loop.getSingleInductionVar() == own)
        reached.insert_range(around->getOperands().take_front(1));
    }
    reached.insert_range(analysis.findSources(own));
    // Outlining turns what a kernel takes from the host into arguments.
    if (isa<gpu::GPUFuncOp>(around))
      reached.insert_range(analysis.findPassed(own));
  }
  return false;
}
