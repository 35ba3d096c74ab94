//===- MemorySpaces.cpp - Which memory a memref may lie in ----------------===//

#include "Dialect/Analysis/Memory/MemorySpaces.h"
#include "Dialect/IR/Accesses.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "llvm/ADT/SetVector.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

bool mlir::layout::detail::keepsBuffer(Operation *op) {
  return isa_and_present<memref::AssumeAlignmentOp, memref::ViewOp,
                         memref::CastOp, memref::MemorySpaceCastOp,
                         memref::SubViewOp, memref::ReinterpretCastOp,
                         memref::CollapseShapeOp, memref::ExpandShapeOp,
                         memref::TransposeOp, memref::ExtractStridedMetadataOp>(
      op);
}

SmallVector<Value>
mlir::layout::detail::findCandidates(Value memref, IntegerAnalysis &analysis) {
  if (auto select = memref.getDefiningOp<arith::SelectOp>())
    return {select.getTrueValue(), select.getFalseValue()};
  return analysis.findSources(memref);
}

MemorySpaces mlir::layout::detail::findSpaces(Value memref,
                                              IntegerAnalysis &analysis) {
  MemorySpaces spaces;
  llvm::SmallSetVector<Value, 8> reached;
  reached.insert(memref);
  for (size_t k = 0; k < reached.size(); ++k) {
    Operation *op = reached[k].getDefiningOp();
    auto type = dyn_cast<MemRefType>(reached[k].getType());
    if (type && isShared(type))
      spaces.mayBeShared = true;
    else if ((type && !isGlobal(type)) ||
             (isa_and_present<memref::AllocaOp>(op) && isInKernel(op)))
      spaces.mayBeLocal = true;
    else if (keepsBuffer(op))
      reached.insert(op->getOperand(0));
    else if (SmallVector<Value> all = findCandidates(reached[k], analysis);
             !all.empty())
      reached.insert_range(all);
    else
      spaces.mayBeGlobal = true;
  }
  return spaces;
}
