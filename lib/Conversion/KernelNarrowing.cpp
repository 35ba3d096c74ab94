//===- KernelNarrowing.cpp - The option `narrow` of the lowering ----------===//

#include "Conversion/KernelNarrowing.h"
#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "Dialect/IR/AlgebraCalls.h"
#include "Dialect/Narrowing/KernelOps.h"
#include "Dialect/Narrowing/SharedSums.h"
#include "layout/Dialect/IR/LayoutOps.h"
#include "mlir/Conversion/AffineToStandard/AffineToStandard.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Affine/Transforms/Transforms.h"
#include "mlir/Transforms/DialectConversion.h"
#include "mlir/Transforms/RegionUtils.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// The lowering knows its own ops and the indices of accesses by their values.
static bool needsFacts(OpOperand &use) {
  return !isa_and_present<LayoutDialect>(use.getOwner()->getDialect()) &&
         (use.get().getDefiningOp<AssumeOp>() ||
          describeAccesses(use.getOwner()).empty());
}

KernelNarrowing::KernelNarrowing(Operation *root, Evaluation &evaluation)
    : kernels(findKernels(root)) {
  llvm::erase_if(kernels, [](Operation *kernel) {
    return isWrittenWithLayouts(kernel) || findIndexBits(kernel) != 64;
  });
  IntegerAnalysis &analysis = evaluation.getIntegers().getAnalysis();
  SmallVector<std::pair<Value, IntegerFacts>> known;
  for (Operation *kernel : kernels) {
    kernel->walk([&](Operation *op) {
      if (!isa<ApplyOp, AssumeOp>(op) || op->getNumResults() != 1)
        return;
      IntegerFacts facts = analysis.get(op->getResult(0));
      if (std::optional<IntegerFacts> more =
              evaluation.findFacts(op->getResult(0)))
        facts = facts.meet(*more);
      known.emplace_back(op->getResult(0), facts);
    });
  }
  OpBuilder builder(root->getContext());
  for (auto &[value, facts] : known) {
    SmallVector<OpOperand *> uses(llvm::make_pointer_range(
        llvm::make_filter_range(value.getUses(), needsFacts)));
    builder.setInsertionPointAfterValue(value);
    Value holder = UnrealizedConversionCastOp::create(builder, value.getLoc(),
                                                      value.getType(), value)
                       .getResult(0);
    for (OpOperand *use : uses)
      use->set(holder);
    held.try_emplace(holder, facts);
  }
}

LogicalResult KernelNarrowing::finish() {
  if (kernels.empty())
    return success();
  MLIRContext *context = kernels.front()->getContext();
  RewritePatternSet patterns(context);
  populateAffineToStdConversionPatterns(patterns);
  populateAffineToVectorConversionPatterns(patterns);
  affine::populateAffineExpandIndexOpsPatterns(patterns);
  ConversionTarget target(*context);
  target.markUnknownOpDynamicallyLegal([](Operation *op) {
    return !isa_and_present<affine::AffineDialect>(op->getDialect()) ||
           isa<affine::AffineDmaStartOp, affine::AffineDmaWaitOp>(op);
  });
  ConversionConfig config;
  config.foldingMode = DialectConversionFoldingMode::Never;
  if (failed(
          applyPartialConversion(kernels, target, std::move(patterns), config)))
    return failure();
  for (Operation *kernel : kernels) {
    IRRewriter rewriter(context);
    (void)eraseUnreachableBlocks(rewriter, kernel->getRegions());
    narrowIntegers(kernel, held);
    shareSums(kernel);
  }
  return success();
}
