//===- Speculation.cpp - Keeping ops that may fail behind their guards ----===//

#include "layout/Dialect/IR/LayoutOps.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "llvm/ADT/SetVector.h"

using namespace mlir;
using namespace mlir::layout;

namespace {
/// Stands for the guards around an op.
struct GuardResource : SideEffects::Resource::Base<GuardResource> {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(GuardResource)
  StringRef getName() final { return "LayoutGuards"; }
};
} // namespace

/// Whether an affine op uses the result of `op` as a dimension or symbol. Below
/// the top of a function, that is only valid for the result of a pure op.
static bool isAffineOperand(AssumeOp op) {
  using namespace affine;
  if (!op->getParentOp() || op->getParentOp()->hasTrait<OpTrait::AffineScope>())
    return false;
  llvm::SmallSetVector<Value, 8> derived;
  derived.insert(op);
  for (size_t k = 0; k < derived.size(); ++k) {
    for (OpOperand &use : derived[k].getUses()) {
      Operation *user = use.getOwner();
      auto loop = dyn_cast<AffineForOp>(user);
      if (loop ? use.getOperandNumber() < loop.getNumControlOperands()
               : isa<AffineIfOp, AffineParallelOp>(user) ||
                     (isa<AffineMapAccessInterface>(user) &&
                      use.getOperandNumber() > 0))
        return true;
      if (llvm::all_of(user->getOperandTypes(),
                       [](Type type) { return type.isIndex(); }))
        derived.insert(user->result_begin(), user->result_end());
    }
  }
  return false;
}

bool mlir::layout::detail::needsGuard(Operation *op) {
  if (isa<SizeOp>(op))
    return false;
  if (auto assume = dyn_cast<AssumeOp>(op); assume && isAffineOperand(assume))
    return false;
  SmallVector<OpFoldResult> results;
  return failed(op->fold(results)) ||
         !llvm::all_of(results, llvm::IsaPred<Attribute>);
}

/// `--affine-loop-invariant-code-motion` never asks whether an op may be
/// speculated. Only an effect keeps one in an `affine.for` that may not run.
void mlir::layout::detail::getGuardEffects(
    Operation *op, SmallVectorImpl<MemoryEffects::EffectInstance> &effects) {
  auto loop = op->getParentOfType<affine::AffineForOp>();
  while (loop && loop.hasConstantBounds() &&
         loop.getConstantLowerBound() < loop.getConstantUpperBound())
    loop = loop->getParentOfType<affine::AffineForOp>();
  // No op is hoisted out of an atomic body, which may have no effects.
  if (loop && !op->getParentOfType<memref::GenericAtomicRMWOp>() &&
      needsGuard(op))
    effects.emplace_back(MemoryEffects::Read::get(), GuardResource::get());
}
