//===- CompoundOps.cpp - Ops that have no direct form in LLVM -------------===//

#include "Dialect/Analysis/Integers/Subviews.h"
#include "Pipelines/Lowering/Printf.h"
#include "Pipelines/Lowering/VectorPatterns.h"
#include "Pipelines/Passes.h"
#include "mlir/Conversion/ComplexToStandard/ComplexToStandard.h"
#include "mlir/Conversion/MathToLibm/MathToLibm.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Arith/Transforms/Passes.h"
#include "mlir/Dialect/Arith/Utils/Utils.h"
#include "mlir/Dialect/Complex/IR/Complex.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/Math/IR/Math.h"
#include "mlir/Dialect/Math/Transforms/Passes.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/MemRef/Transforms/Transforms.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/UB/IR/UBOps.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/Dialect/Vector/Transforms/VectorRewritePatterns.h"
#include "mlir/Transforms/DialectConversion.h"
#include "mlir/Transforms/GreedyPatternRewriteDriver.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_EXPANDVIEWSPASS
#define GEN_PASS_DEF_LOWERCOMPOUNDOPSPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout::detail;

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

/// Each narrow integer has a byte of its own. Some builds of MLIR assert that
/// no access is narrower.
template <typename OpT>
static LogicalResult accessWholeByte(OpT op, PatternRewriter &rewriter) {
  MemRefType type = op.getMemRefType();
  Type element = type.getElementType(), byte = rewriter.getI8Type();
  if (!element.isSignlessInteger() || type.getElementTypeBitWidth() >= 8)
    return failure();
  ImplicitLocOpBuilder builder(op.getLoc(), rewriter);
  Value bytes = UnrealizedConversionCastOp::create(
                    builder, Type(type.clone(byte)), op.getMemRef())
                    .getResult(0);
  if constexpr (std::is_same_v<OpT, memref::StoreOp>)
    rewriter.replaceOpWithNewOp<memref::StoreOp>(
        op, arith::ExtUIOp::create(builder, byte, op.getValue()), bytes,
        op.getIndices(), op.getNontemporal());
  else
    rewriter.replaceOpWithNewOp<arith::TruncIOp>(
        op, element,
        memref::LoadOp::create(builder, bytes, op.getIndices(),
                               op.getNontemporal()));
  return success();
}

/// Vector ops fold away a cast that tells them of a unit stride, and then do
/// not verify.
static void keepUnitStride(memref::CastOp op) {
  auto source = dyn_cast<MemRefType>(op.getSource().getType()),
       type = dyn_cast<MemRefType>(op.getType());
  if (!source || !type || !source.isStrided() || source.isLastDimUnitStride() ||
      !type.isLastDimUnitStride())
    return;
  IRRewriter rewriter(op);
  auto fields = memref::ExtractStridedMetadataOp::create(rewriter, op.getLoc(),
                                                         op.getSource());
  auto [fixedStrides, fixedOffset] = type.getStridesAndOffset();
  SmallVector<OpFoldResult> sizes, strides;
  for (auto [k, fixed] : llvm::enumerate(fixedStrides)) {
    sizes.push_back(pickField(type.getDimSize(k), fields.getSizes()[k]));
    strides.push_back(pickField(fixed, fields.getStrides()[k]));
  }
  rewriter.replaceOpWithNewOp<memref::ReinterpretCastOp>(
      op, type, fields.getBaseBuffer(),
      pickField(fixedOffset, fields.getOffset()), sizes, strides);
}

/// `--expand-strided-metadata` crashes if a dimension has several dynamic
/// parts.
static LogicalResult expandByStrides(memref::ExpandShapeOp op,
                                     PatternRewriter &rewriter) {
  MemRefType type = op.getResultType();
  if (type.getNumDynamicDims() < 2)
    return failure();
  auto fields = memref::ExtractStridedMetadataOp::create(rewriter, op.getLoc(),
                                                         op.getSrc());
  SmallVector<OpFoldResult> sizes = op.getMixedOutputShape(),
                            strides(sizes.size());
  auto [fixedStrides, fixedOffset] = type.getStridesAndOffset();
  for (auto [group, innermost] :
       llvm::zip_equal(op.getReassociationIndices(), fields.getStrides())) {
    Value stride = innermost;
    for (int64_t k : llvm::reverse(group)) {
      strides[k] = pickField(fixedStrides[k], stride);
      stride = arith::MulIOp::create(
          rewriter, op.getLoc(), stride,
          getValueOrCreateConstantIndexOp(rewriter, op.getLoc(), sizes[k]));
    }
  }
  rewriter.replaceOpWithNewOp<memref::ReinterpretCastOp>(
      op, type, fields.getBaseBuffer(),
      pickField(fixedOffset, fields.getOffset()), sizes, strides);
  return success();
}

static LogicalResult splitSincos(math::SincosOp op, PatternRewriter &rewriter) {
  if (!isa<VectorType>(op.getOperand().getType()))
    return failure();
  Value sine = math::SinOp::create(rewriter, op.getLoc(), op.getOperand(),
                                   op.getFastmath());
  rewriter.replaceOp(
      op, {sine, math::CosOp::create(rewriter, op.getLoc(), op.getOperand(),
                                     op.getFastmath())});
  return success();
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

/// Merging two blocks that look alike would bring their lanes together.
static void applyKeepingBlocks(Operation *root, RewritePatternSet patterns) {
  GreedyRewriteConfig config;
  config.setRegionSimplificationLevel(GreedySimplifyRegionLevel::Disabled);
  (void)applyPatternsGreedily(root, std::move(patterns), config);
}

namespace {
struct ExpandViewsPass
    : layout::detail::impl::ExpandViewsPassBase<ExpandViewsPass> {
  void runOnOperation() override {
    RewritePatternSet patterns(&getContext());
    memref::populateExpandStridedMetadataPatterns(patterns);
    applyKeepingBlocks(getOperation(), std::move(patterns));
  }
};

struct LowerCompoundOpsPass
    : layout::detail::impl::LowerCompoundOpsPassBase<LowerCompoundOpsPass> {
  void runOnOperation() override {
    if (failed(lowerComplexAndLibm(getOperation())))
      return signalPassFailure();
    getOperation().walk(keepUnitStride);
    getOperation().walk(widenPrintedIntegers);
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
      math::populateExpansionPatterns(patterns, {"clampf"});
      patterns.add(expandByStrides);
      patterns.add(splitSincos);
      patterns.add(copyInLoops);
      patterns.add(accessWholeByte<memref::LoadOp>);
      patterns.add(accessWholeByte<memref::StoreOp>);
      applyKeepingBlocks(getOperation(), std::move(patterns));
    }
  }
};
} // namespace
