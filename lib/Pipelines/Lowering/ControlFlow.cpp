//===- ControlFlow.cpp - Lowering scf to cf in linear time ----------------===//
//
// Lowering a branch or loop moves the rest of its block to a new one. From the
// first op on, n branches move n^2 / 2 ops between them. From the last op on,
// each op moves once.
//
//===----------------------------------------------------------------------===//

#include "Pipelines/Passes.h"
#include "mlir/Conversion/SCFToControlFlow/SCFToControlFlow.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/IR/Iterators.h"
#include "mlir/Rewrite/PatternApplicator.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_LOWERCONTROLFLOWPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout::detail;

static bool isStructured(Operation *op) {
  return isa_and_present<scf::SCFDialect>(op->getDialect()) &&
         op->getNumRegions() > 0 && !op->hasTrait<OpTrait::IsTerminator>();
}

namespace {
/// One pattern may leave its work to another, as `scf.parallel` does.
struct NewOps : RewriterBase::Listener {
  void notifyOperationInserted(Operation *op,
                               OpBuilder::InsertPoint previous) final {
    if (!previous.isSet() && isStructured(op))
      ops.push_back(op);
  }

  SmallVector<Operation *> ops;
};
} // namespace

static void lowerScope(memref::AllocaScopeOp scope, RewriterBase &rewriter) {
  Block &body = scope.getBodyRegion().front();
  Operation *last = body.getTerminator();
  Value saved = LLVM::StackSaveOp::create(
      rewriter, scope.getLoc(), rewriter.getType<LLVM::LLVMPointerType>());
  rewriter.inlineBlockBefore(&body, scope);
  LLVM::StackRestoreOp::create(rewriter, scope.getLoc(), saved);
  rewriter.replaceOp(scope, last->getOperands());
  rewriter.eraseOp(last);
}

/// An assertion is lowered later, and then splits its block too.
static void endBlockAfter(Operation *assertion, RewriterBase &rewriter) {
  Block *block = assertion->getBlock();
  if (!isa<FunctionOpInterface>(block->getParentOp()))
    return;
  Block *rest = block->splitBlock(assertion->getNextNode());
  rewriter.setInsertionPointToEnd(block);
  cf::BranchOp::create(rewriter, assertion->getLoc(), rest);
}

namespace {
struct LowerControlFlowPass
    : layout::detail::impl::LowerControlFlowPassBase<LowerControlFlowPass> {
  void runOnOperation() override {
    RewritePatternSet upstream(&getContext());
    populateSCFToControlFlowConversionPatterns(upstream);
    FrozenRewritePatternSet patterns(std::move(upstream));
    PatternApplicator applicator(patterns);
    applicator.applyDefaultCostModel();

    SmallVector<Operation *> ops;
    getOperation()->walk<WalkOrder::PreOrder, ReverseIterator>(
        [&](Operation *op) {
          if (isStructured(op) || isa<memref::AllocaScopeOp, cf::AssertOp>(op))
            ops.push_back(op);
        });
    NewOps pending;
    PatternRewriter rewriter(&getContext());
    rewriter.setListener(&pending);
    for (Operation *op : ops) {
      rewriter.setInsertionPoint(op);
      if (auto scope = dyn_cast<memref::AllocaScopeOp>(op))
        lowerScope(scope, rewriter);
      else if (isa<cf::AssertOp>(op))
        endBlockAfter(op, rewriter);
      else
        pending.ops.push_back(op);
      for (size_t k = 0; k < pending.ops.size(); ++k) {
        Operation *next = pending.ops[k];
        if (failed(applicator.matchAndRewrite(next, rewriter))) {
          emitError(next->getLoc())
              << "'" << next->getName() << "' cannot be lowered to branches";
          return signalPassFailure();
        }
      }
      pending.ops.clear();
    }
  }
};
} // namespace
