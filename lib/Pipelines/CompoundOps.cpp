//===- CompoundOps.cpp - Ops that have no direct form in LLVM -------------===//

#include "Pipelines/Passes.h"
#include "mlir/Conversion/ComplexToStandard/ComplexToStandard.h"
#include "mlir/Conversion/MathToLibm/MathToLibm.h"
#include "mlir/Conversion/VectorToSCF/VectorToSCF.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Arith/Transforms/Passes.h"
#include "mlir/Dialect/Complex/IR/Complex.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/MemRef/Transforms/Transforms.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/UB/IR/UBOps.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/Dialect/Vector/Transforms/LoweringPatterns.h"
#include "mlir/Dialect/Vector/Transforms/VectorRewritePatterns.h"
#include "mlir/Transforms/DialectConversion.h"
#include "mlir/Transforms/GreedyPatternRewriteDriver.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_LOWERCOMPOUNDOPSPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout::detail;

//===----------------------------------------------------------------------===//
// What upstream has no pattern for
//===----------------------------------------------------------------------===//

/// Upstream calls its runtime library, or `memcpy` from each thread.
static LogicalResult copyInLoops(memref::CopyOp op, PatternRewriter &rewriter) {
  auto type = dyn_cast<MemRefType>(op.getSource().getType());
  if (!type || !isa<MemRefType>(op.getTarget().getType()) ||
      !op->getParentOfType<gpu::GPUModuleOp>())
    return failure();
  Location loc = op.getLoc();
  SmallVector<Value> sizes;
  for (int64_t k = 0; k < type.getRank(); ++k)
    sizes.push_back(
        rewriter.createOrFold<memref::DimOp>(loc, op.getSource(), k));
  SmallVector<Value> zeros(sizes.size(),
                           arith::ConstantIndexOp::create(rewriter, loc, 0));
  SmallVector<Value> ones(sizes.size(),
                          arith::ConstantIndexOp::create(rewriter, loc, 1));
  scf::buildLoopNest(
      rewriter, loc, zeros, sizes, ones,
      [&](OpBuilder &builder, Location, ValueRange indices) {
        Value element =
            memref::LoadOp::create(builder, loc, op.getSource(), indices);
        memref::StoreOp::create(builder, loc, element, op.getTarget(), indices);
      });
  rewriter.eraseOp(op);
  return success();
}

/// Replaces a load or store of several dimensions by one for each row.
template <typename OpT>
static LogicalResult accessByRows(OpT op, PatternRewriter &rewriter) {
  VectorType type = op.getVectorType();
  if (type.getRank() < 2 || type.getScalableDims().front() ||
      isa<VectorType>(op.getMemRefType().getElementType()) ||
      type.getRank() > op.getMemRefType().getRank())
    return failure();
  Location loc = op.getLoc();
  VectorType rowType = VectorType::Builder(type).dropDim(0);
  unsigned position = op.getIndices().getBeginOperandIndex() +
                      op.getIndices().size() - type.getRank();
  Value result =
      op->getNumResults() ? ub::PoisonOp::create(rewriter, loc, type) : Value();
  for (int64_t row = 0; row < type.getDimSize(0); ++row) {
    SmallVector<Value> operands(op->getOperands());
    for (Value &operand : operands)
      if (isa<VectorType>(operand.getType()))
        operand = vector::ExtractOp::create(rewriter, loc, operand, row);
    operands[position] = arith::AddIOp::create(
        rewriter, loc, operands[position],
        arith::ConstantIndexOp::create(rewriter, loc, row));
    Operation *part = clone(
        rewriter, op, result ? TypeRange(rowType) : TypeRange(), operands);
    // Only the first row is known to be aligned.
    if (row > 0)
      cast<OpT>(part).removeAlignmentAttr();
    if (result)
      result = vector::InsertOp::create(rewriter, loc, part->getResult(0),
                                        result, row);
  }
  rewriter.replaceOp(op, result ? ValueRange(result) : ValueRange());
  return success();
}

/// Only the last dimension of a vector can be indexed at run time in LLVM. For
/// another, this does the op at each place and selects the result.
template <typename OpT>
static LogicalResult selectRow(OpT op, PatternRewriter &rewriter) {
  constexpr bool inserts = std::is_same_v<OpT, vector::InsertOp>;
  Value whole = op->getOperand(inserts ? 1 : 0), result;
  auto type = cast<VectorType>(whole.getType());
  SmallVector<OpFoldResult> position = op.getMixedPosition();
  int64_t k = llvm::find_if(position, llvm::IsaPred<Value>) - position.begin();
  if (!op.hasDynamicPosition() || k + 1 == type.getRank() ||
      type.getScalableDims()[k])
    return failure();
  Location loc = op.getLoc();
  auto wanted = cast<Value>(position[k]);
  for (int64_t row = 0; row < type.getDimSize(k); ++row) {
    position[k] = rewriter.getIndexAttr(row);
    Value own =
        inserts
            ? Value(vector::InsertOp::create(rewriter, loc, op->getOperand(0),
                                             whole, position))
            : Value(vector::ExtractOp::create(rewriter, loc, whole, position));
    Value isWanted = arith::CmpIOp::create(
        rewriter, loc, arith::CmpIPredicate::eq, wanted,
        arith::ConstantIndexOp::create(rewriter, loc, row));
    result = result
                 ? arith::SelectOp::create(rewriter, loc, isWanted, own, result)
                 : own;
  }
  rewriter.replaceOp(op, result);
  return success();
}

static LogicalResult flattenScatter(vector::ScatterOp op,
                                    PatternRewriter &rewriter) {
  if (op.getVectorType().getRank() < 2 || op.getVectorType().isScalable())
    return failure();
  for (OpOperand &use : op->getOpOperands()) {
    if (auto type = dyn_cast<VectorType>(use.get().getType())) {
      Value flat = vector::ShapeCastOp::create(
          rewriter, op.getLoc(),
          VectorType::get(type.getNumElements(), type.getElementType()),
          use.get());
      rewriter.modifyOpInPlace(op, [&] { use.set(flat); });
    }
  }
  return success();
}

static LogicalResult deinterleaveByRows(vector::DeinterleaveOp op,
                                        PatternRewriter &rewriter) {
  VectorType type = op.getSourceVectorType();
  if (type.getRank() < 2 || type.isScalable())
    return failure();
  Location loc = op.getLoc();
  Value flat = vector::ShapeCastOp::create(
      rewriter, loc,
      VectorType::get(type.getNumElements(), type.getElementType()),
      op.getSource());
  SmallVector<Value> halves(
      vector::DeinterleaveOp::create(rewriter, loc, flat)->getResults());
  for (Value &half : halves)
    half = vector::ShapeCastOp::create(rewriter, loc, op.getResultVectorType(),
                                       half);
  rewriter.replaceOp(op, halves);
  return success();
}

//===----------------------------------------------------------------------===//
// The pass
//===----------------------------------------------------------------------===//

static void addVectorPatterns(RewritePatternSet &patterns) {
  using namespace vector;
  patterns.add(accessByRows<LoadOp>);
  patterns.add(accessByRows<StoreOp>);
  patterns.add(accessByRows<MaskedLoadOp>);
  patterns.add(accessByRows<MaskedStoreOp>);
  patterns.add(selectRow<ExtractOp>);
  patterns.add(selectRow<InsertOp>);
  patterns.add(flattenScatter);
  patterns.add(deinterleaveByRows);
  populateVectorMaskLoweringPatternsForSideEffectingOps(patterns);
  populateVectorMultiReductionLoweringPatterns(
      patterns, VectorMultiReductionLowering::InnerReduction);
  populateVectorContractLoweringPatterns(patterns, VectorContractLowering::Dot);
  populateVectorScanLoweringPatterns(patterns);
  populateVectorBitCastLoweringPatterns(patterns);
  populateVectorBroadcastLoweringPatterns(patterns);
  populateVectorMaskOpLoweringPatterns(patterns);
  populateVectorShapeCastLoweringPatterns(patterns);
  populateVectorInterleaveLoweringPatterns(patterns);
  populateVectorTransposeLoweringPatterns(patterns,
                                          VectorTransposeLowering::EltWise);
  populateVectorInsertExtractStridedSliceTransforms(patterns);
  populateVectorStepLoweringPatterns(patterns);
  populateVectorRankReducingFMAPattern(patterns);
  populateVectorGatherLoweringPatterns(patterns);
  populateVectorFromElementsUnrollPatterns(patterns);
  populateVectorToElementsUnrollPatterns(patterns);
}

/// Rows are unrolled, so that a vector stays in registers and no loop has a
/// stack buffer.
static void addTransferPatterns(RewritePatternSet &patterns) {
  vector::populateVectorTransferPermutationMapLoweringPatterns(patterns);
  populateVectorToSCFConversionPatterns(
      patterns, VectorTransferToSCFOptions().enableFullUnroll());
  vector::populateVectorTransferLoweringPatterns(patterns,
                                                 /*maxTransferRank=*/1);
}

static LogicalResult lowerComplexAndLibm(ModuleOp module) {
  RewritePatternSet patterns(module.getContext());
  populateComplexToStandardConversionPatterns(patterns);
  populateMathToLibmConversionPatterns(patterns);
  ConversionTarget target(*module.getContext());
  target.addLegalOp<complex::CreateOp, complex::ImOp, complex::ReOp,
                    complex::ConstantOp>();
  // LLVM has no intrinsic for these, and kernels take them from CUDA's library.
  target.markUnknownOpDynamicallyLegal(
      [](Operation *op) -> std::optional<bool> {
        if (isa_and_present<complex::ComplexDialect>(op->getDialect()) ||
            (isa<math::AcoshOp, math::AsinhOp, math::AtanhOp, math::CbrtOp,
                 math::ErfOp, math::ErfcOp>(op) &&
             !op->getParentOfType<gpu::GPUModuleOp>()))
          return std::nullopt;
        return true;
      });
  return applyPartialConversion(module, target, std::move(patterns));
}

namespace {
struct LowerCompoundOpsPass
    : layout::detail::impl::LowerCompoundOpsPassBase<LowerCompoundOpsPass> {
  void runOnOperation() override {
    if (failed(lowerComplexAndLibm(getOperation())))
      return signalPassFailure();
    GreedyRewriteConfig config;
    config.setRegionSimplificationLevel(GreedySimplifyRegionLevel::Disabled);
    // Masks come off first, and become comparisons last, since the patterns
    // between them look at how a mask was made. What no pattern lowers is
    // reported at the end of the pipeline.
    for (unsigned stage = 0; stage < 3; ++stage) {
      RewritePatternSet patterns(&getContext());
      addVectorPatterns(patterns);
      if (stage > 0)
        addTransferPatterns(patterns);
      if (stage > 1)
        vector::populateVectorMaskMaterializationPatterns(
            patterns, /*force32BitVectorIndices=*/false);
      arith::populateCeilFloorDivExpandOpsPatterns(patterns);
      arith::populateExpandScalingExtTruncPatterns(patterns);
      memref::populateExpandOpsPatterns(patterns);
      memref::populateExpandReallocPatterns(patterns);
      patterns.add(copyInLoops);
      (void)applyPatternsGreedily(getOperation(), std::move(patterns), config);
    }
  }
};
} // namespace
