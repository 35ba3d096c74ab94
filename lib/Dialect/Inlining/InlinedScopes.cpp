//===- InlinedScopes.cpp - What a function's boundary stood for -----------===//

#include "Dialect/Inlining/InlinedScopes.h"
#include "mlir/Conversion/AffineToStandard/AffineToStandard.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Affine/Transforms/Transforms.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Transforms/DialectConversion.h"

using namespace mlir;
using namespace mlir::layout::detail;

/// Whether a buffer in `op` is dead before the same `alloca` runs again.
static bool runsInTurn(Operation *op) {
  return isa<scf::ForOp, scf::IfOp, scf::IndexSwitchOp, affine::AffineForOp,
             affine::AffineIfOp, memref::AllocaScopeOp>(op);
}

/// The first block of the function or kernel around `call`, unless several
/// threads may get from there to the call at once.
static Block *findTop(Operation *call) {
  Region *region = call->getParentRegion();
  while (runsInTurn(region->getParentOp()) ||
         isa<scf::WhileOp, scf::ExecuteRegionOp>(region->getParentOp()))
    region = region->getParentRegion();
  return isa<FunctionOpInterface, gpu::LaunchOp>(region->getParentOp())
             ? &region->front()
             : nullptr;
}

static bool isHoistable(Operation *buffer, Operation *callee) {
  Operation *op = buffer;
  while (runsInTurn(op->getParentOp()))
    op = op->getParentOp();
  return buffer->getNumOperands() == 0 && op->getParentOp() == callee &&
         op->getBlock()->isEntryBlock();
}

void StackBuffers::bracket(Operation *call, Operation *callee) {
  bool staysInPlace = false;
  callee->walk([&](Operation *op) {
    if (isa<memref::AllocaOp, LLVM::AllocaOp>(op) &&
        !op->getParentOfType<gpu::LaunchOp>())
      staysInPlace |= !findTop(call) || !isHoistable(op, callee);
  });
  if (!staysInPlace)
    return;
  // A `memref.alloca_scope` cannot hold the blocks that loops are lowered to.
  OpBuilder builder(call);
  Value saved = LLVM::StackSaveOp::create(
      builder, call->getLoc(), builder.getType<LLVM::LLVMPointerType>());
  builder.setInsertionPointAfter(call);
  LLVM::StackRestoreOp::create(builder, call->getLoc(), saved);
}

void StackBuffers::hoist(Operation *call, Operation *callee,
                         const DenseMap<Operation *, Operation *> &copies) {
  Block *top = findTop(call);
  unsigned number = 0;
  callee->walk([&](memref::AllocaOp original) {
    if (!top || !isHoistable(original, callee))
      return;
    Operation *copy = copies.lookup(original);
    Value &shared = hoisted[{top, callee, original.getType(),
                             original.getAlignmentAttr(), number++}];
    if (shared) {
      copy->getResult(0).replaceAllUsesWith(shared);
      return copy->erase();
    }
    copy->moveBefore(top, top->begin());
    shared = copy->getResult(0);
  });
}

LogicalResult mlir::layout::detail::keepAffineRules(
    Operation *callee, const DenseMap<Operation *, Operation *> &copies) {
  using namespace affine;
  SmallVector<Operation *> outermost;
  bool isBroken = false;
  callee->walk([&](Operation *op) {
    if (!isa_and_present<AffineDialect>(op->getDialect()) ||
        isa<AffineYieldOp>(op))
      return;
    Operation *copy = copies.lookup(op);
    for (auto [before, after] :
         llvm::zip_equal(op->getOperands(), copy->getOperands()))
      isBroken |= (isValidSymbol(before) && !isValidSymbol(after)) ||
                  (isValidDim(before) && !isValidDim(after));
    if (!op->getParentOfType<AffineForOp>() &&
        !op->getParentOfType<AffineIfOp>() &&
        !op->getParentOfType<AffineParallelOp>())
      outermost.push_back(copy);
  });
  if (!isBroken)
    return success();
  RewritePatternSet patterns(callee->getContext());
  populateAffineToStdConversionPatterns(patterns);
  populateAffineToVectorConversionPatterns(patterns);
  populateAffineExpandIndexOpsPatterns(patterns);
  ConversionTarget target(*callee->getContext());
  target.addIllegalDialect<AffineDialect>();
  target.markUnknownOpDynamicallyLegal([](Operation *) { return true; });
  return applyPartialConversion(outermost, target, std::move(patterns));
}
