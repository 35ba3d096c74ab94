//===- KernelOps.cpp - What the steps of narrowing share ------------------===//

#include "Dialect/Narrowing/KernelOps.h"
#include "Dialect/IR/Accesses.h"
#include "mlir/Analysis/TopologicalSortUtils.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/IR/Matchers.h"
#include "mlir/IR/RegionKindInterface.h"
#include "mlir/IR/TypeUtilities.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

SmallVector<Operation *> mlir::layout::detail::findKernels(Operation *root) {
  SmallVector<Operation *> kernels;
  root->walk<WalkOrder::PreOrder>([&](Operation *op) {
    if (!isa<gpu::LaunchOp>(op) &&
        !(isa<FunctionOpInterface>(op) && isInKernel(op)))
      return WalkResult::advance();
    if (!op->getRegion(0).empty())
      kernels.push_back(op);
    return WalkResult::skip();
  });
  return kernels;
}

bool mlir::layout::detail::isWrittenWithLayouts(Operation *kernel) {
  return kernel
      ->walk([](Operation *op) {
        auto make = dyn_cast<MakeOp>(op);
        return WalkResult(
            success(!isa_and_present<LayoutDialect>(op->getDialect()) ||
                    isa<ApplyOp, AssumeOp, ConstantOp, ViewOp>(op) ||
                    (make && make.getUnchecked())));
      })
      .wasInterrupted();
}

static void appendOps(Operation *around, SmallVector<Operation *> &ops) {
  for (Region &region : around->getRegions()) {
    if (region.empty() || mayBeGraphRegion(region))
      continue;
    for (Block *block : getBlocksSortedByDominance(region)) {
      for (Operation &op : *block) {
        ops.push_back(&op);
        if (!op.hasTrait<OpTrait::IsIsolatedFromAbove>())
          appendOps(&op, ops);
      }
    }
  }
}

SmallVector<Operation *>
mlir::layout::detail::findOpsInOrder(Operation *kernel) {
  SmallVector<Operation *> ops;
  appendOps(kernel, ops);
  return ops;
}

Value mlir::layout::detail::createCast(OpBuilder &builder, Value value,
                                       Type type, bool isSigned) {
  auto create = [&](auto op) -> Value {
    return decltype(op)::create(builder, value.getLoc(), type, value);
  };
  Type from = getElementTypeOrSelf(value), to = getElementTypeOrSelf(type);
  if (from.isIndex() || to.isIndex())
    return isSigned ? create(arith::IndexCastOp())
                    : create(arith::IndexCastUIOp());
  if (from.getIntOrFloatBitWidth() > to.getIntOrFloatBitWidth())
    return create(arith::TruncIOp());
  return isSigned ? create(arith::ExtSIOp()) : create(arith::ExtUIOp());
}

/// Such as a digit of the counter of a short loop.
static bool isConstantIfUnrolled(Value value, const Loops &loops,
                                 unsigned depth) {
  constexpr double mostTrips = 32;
  if (std::optional<Loops::Count> count = loops.findCount(value))
    return count->hasFixedBounds && count->trips <= mostTrips;
  Operation *op = value.getDefiningOp();
  return matchPattern(value, m_Constant()) ||
         (op && depth > 0 && (classify(op) || isIntegerCast(op)) &&
          llvm::all_of(op->getOperands(), [&](Value operand) {
            return isConstantIfUnrolled(operand, loops, depth - 1);
          }));
}

static bool isSteadyWithin(Value value, unsigned loopDepth, const Loops &loops,
                           unsigned depth) {
  constexpr unsigned deepest = 6;
  if (isConstantIfUnrolled(value, loops, deepest - depth))
    return true;
  if (std::optional<Loops::Count> count = loops.findCount(value))
    return count->hasFixedBounds ||
           (count->hasFixedStep && count->trips > 1 &&
            loops.getDepth(value.getParentBlock()) == loopDepth);
  Operation *op = value.getDefiningOp();
  if (!op || depth == deepest)
    return false;
  std::optional<Binary> kind = classify(op);
  bool scales = (kind == Binary::Mul || kind == Binary::Shl) &&
                matchPattern(op->getOperand(1), m_Constant());
  return (scales || kind == Binary::Add || isIntegerCast(op) ||
          (isa<UnrealizedConversionCastOp>(op) && op->getNumOperands() == 1)) &&
         llvm::all_of(op->getOperands(), [&](Value operand) {
           return isSteadyWithin(operand, loopDepth, loops, depth + 1);
         });
}

bool mlir::layout::detail::isSteady(Value value, Operation *user,
                                    const Loops &loops) {
  return isSteadyWithin(value, loops.getDepth(user->getBlock()), loops, 0);
}

void mlir::layout::detail::eraseDeadArithmetic(Operation *kernel) {
  SmallVector<Operation *> ops = findOpsInOrder(kernel);
  for (Operation *op : llvm::reverse(ops))
    if (op->use_empty() && op->getNumRegions() == 0 &&
        llvm::is_contained<StringRef>({"arith", "builtin", "index", "vector"},
                                      op->getName().getDialectNamespace()) &&
        isOpTriviallyDead(op))
      op->erase();
}
