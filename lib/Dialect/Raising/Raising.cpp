//===- Raising.cpp - From upstream's index arithmetic to layouts ----------===//

#include "Dialect/Raising/Raising.h"
#include "Dialect/Analysis/Integers/Subviews.h"
#include "Dialect/Emission/Rewriter.h"
#include "Dialect/IR/AlgebraCalls.h"
#include "Dialect/Raising/Gathers.h"
#include "Dialect/Raising/Planning.h"
#include "Dialect/Views/AccessRewrites.h"
#include "Dialect/Views/FlatBuffers.h"
#include "Dialect/Views/MappedMemRefs.h"
#include "mlir/Dialect/Arith/IR/Arith.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static void markOriginal(Operation *op) {
  op->setDiscardableAttr(originalMark, UnitAttr::get(op->getContext()));
}

static bool isOriginal(OpOperand &use) {
  return use.getOwner()->getDiscardableAttr(originalMark) != nullptr;
}

namespace {
/// Marks the ops of a comparison, so that later rounds and runs leave them.
struct Marker : OpBuilder::Listener {
  void notifyOperationInserted(Operation *op, OpBuilder::InsertPoint) final {
    markOriginal(op);
  }
};
} // namespace

static void assertEqual(ImplicitLocOpBuilder &builder, Operation *op,
                        Value original, Value raised, StringRef what) {
  createCheck(builder, op,
              arith::CmpIOp::create(builder, arith::CmpIPredicate::eq, original,
                                    raised),
              text("--layout-raise has changed its ", what));
}

static void verifyValue(OpResult original, Value raised) {
  Marker marker;
  Operation *op = original.getOwner();
  ImplicitLocOpBuilder builder(op->getLoc(), op->getNextNode(), &marker);
  assertEqual(builder, op, original, raised, "result");
}

/// The original offset is what upstream's lowering computes, from the
/// descriptor.
static void verifyAccess(const MemoryAccess &access, Value raised) {
  Marker marker;
  Operation *op = access.getOp();
  ImplicitLocOpBuilder builder(op->getLoc(), op, &marker);
  auto fields =
      memref::ExtractStridedMetadataOp::create(builder, access.memref->get());
  Value offset = fields.getOffset();
  for (auto [index, stride] :
       llvm::zip_equal(computeIndices(builder, access), fields.getStrides()))
    offset = arith::AddIOp::create(
        builder, offset, arith::MulIOp::create(builder, index, stride));
  assertEqual(builder, op, offset, raised, "address");
}

static void carryOut(const RaisingPlan &plan, bool verifies) {
  // Recipes name values of the program as it was, so all are emitted first.
  SmallVector<std::pair<Value, Value>> targets;
  DenseMap<std::pair<Block *, Value>, Value> flatBuffers;
  for (const RaisingPlan::Access &access : plan.accesses) {
    OpBuilder builder(access.op);
    Value offset = access.offset.emit(builder, access.op->getLoc());
    Value &flat = flatBuffers[{access.op->getBlock(), access.root}];
    if (!flat)
      flat = createOwnBuffer(builder, access.op->getLoc(), access.root,
                             access.isSmall ? smallSize : INT64_MAX);
    targets.emplace_back(flat, offset);
    if (verifies)
      verifyAccess(describeAccesses(access.op)[access.number], offset);
  }
  SmallVector<Value> raised;
  for (const auto &[value, recipe] : plan.values) {
    OpBuilder builder(value.getOwner());
    Value own = recipe.emit(builder, value.getLoc());
    if (!value.getType().isIndex())
      own = arith::IndexCastOp::create(builder, value.getLoc(), value.getType(),
                                       own);
    raised.push_back(own);
    if (verifies)
      verifyValue(value, own);
  }

  bool keepsOriginals = verifies || plan.hasOriginals;
  // All new uses exist before any value is replaced, so none is missed.
  SmallVector<std::pair<Operation *, Operation *>> successors;
  for (auto [access, target] : llvm::zip_equal(plan.accesses, targets)) {
    MemoryAccess own = describeAccesses(access.op)[access.number];
    if (Operation *plain = redirect(own, target.first, target.second))
      successors.emplace_back(access.op, plain);
  }
  if (keepsOriginals)
    llvm::for_each(plan.unused, markOriginal);
  for (auto [planned, own] : llvm::zip_equal(plan.values, raised))
    Value(planned.first).replaceUsesWithIf(own, std::not_fn(isOriginal));
  for (auto [old, plain] : successors) {
    old->replaceAllUsesWith(plain);
    old->erase();
  }
  if (keepsOriginals)
    return;
  for (Operation *op : plan.unused)
    op->dropAllReferences();
  for (Operation *op : plan.unused)
    op->erase();
}

void mlir::layout::detail::raiseToLayouts(Operation *root,
                                          RaiseOptions options) {
  // Each round takes on four more levels of divisions.
  constexpr unsigned mostRounds = 16;
  if (findIndexBits(root) == 64)
    respellMisreadSubviews(root);
  flattenMappedAccesses(findRaisableOps(root));
  std::vector<RaisingPlan::Remark> remarks;
  for (unsigned round = 0; round < mostRounds; ++round) {
    simplifyVectorAccesses(findRaisableOps(root), root);
    SplitPlan splits = planSplits(root, options);
    splits.loops.carryOut();
    for (auto [op, width] : splits.vectors) {
      splitVector(describeAccesses(op).front(), width);
      op->erase();
    }
    RaisingPlan plan = planRaising(root, options);
    if (std::exchange(options.remarks, false))
      remarks = std::move(plan.remarks);
    DenseSet<Operation *> gone(llvm::from_range, plan.unused);
    llvm::erase_if(remarks, [&](const RaisingPlan::Remark &remark) {
      return gone.contains(remark.obstacle);
    });
    carryOut(plan, options.verifies);
    if (splits.vectors.empty() && splits.loops.empty() &&
        plan.accesses.empty() && plan.values.empty() && plan.unused.empty())
      break;
  }
  for (const RaisingPlan::Remark &remark : remarks)
    emitRemark(remark.loc, remark.text);
}
