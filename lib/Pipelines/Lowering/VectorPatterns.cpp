//===- VectorPatterns.cpp - Breaking up vector ops ------------------------===//
//
// The patterns that are written out here are those that upstream lacks.
//
//===----------------------------------------------------------------------===//

#include "Pipelines/Lowering/VectorPatterns.h"
#include "mlir/Conversion/VectorToSCF/VectorToSCF.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/UB/IR/UBOps.h"
#include "mlir/Dialect/Utils/StructuredOpsUtils.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/Dialect/Vector/Transforms/LoweringPatterns.h"
#include "mlir/Dialect/Vector/Transforms/VectorRewritePatterns.h"

using namespace mlir;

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

/// LLVM packs a vector of bits or nibbles, but a memref gives each a byte.
template <typename OpT>
static LogicalResult accessUnpacked(OpT op, PatternRewriter &rewriter) {
  VectorType type = op.getVectorType();
  Type element = op.getMemRefType().getElementType();
  if (type.getRank() != 1 || type.isScalable() || !element.isIntOrFloat() ||
      (element.getIntOrFloatBitWidth() >= 8 &&
       llvm::isPowerOf2_32(element.getIntOrFloatBitWidth())))
    return failure();
  Location loc = op.getLoc();
  Value steps = vector::StepOp::create(rewriter, loc,
                                       type.clone(rewriter.getIndexType()));
  Value mask, value = op->getNumResults()
                          ? ub::PoisonOp::create(rewriter, loc, type)
                          : op->getOperand(0);
  if constexpr (llvm::is_one_of<OpT, vector::MaskedLoadOp,
                                vector::MaskedStoreOp>::value) {
    mask = op.getMask();
    value = op->getOperands().back();
  } else {
    mask = vector::ConstantMaskOp::create(rewriter, loc,
                                          type.clone(rewriter.getI1Type()),
                                          vector::ConstantMaskKind::AllTrue);
  }
  if (op->getNumResults())
    rewriter.replaceOpWithNewOp<vector::GatherOp>(
        op, type, op.getBase(), op.getIndices(), steps, mask, value);
  else
    rewriter.replaceOpWithNewOp<vector::ScatterOp>(op, Type(), op.getBase(),
                                                   op.getIndices(), steps, mask,
                                                   value, IntegerAttr());
  return success();
}

/// Upstream only lowers a contraction whose operands have the type of the sum.
static LogicalResult widenFactors(vector::ContractionOp op,
                                  PatternRewriter &rewriter) {
  Type sum = getElementTypeOrSelf(op.getAccType());
  if (isa<vector::MaskOp>(op->getParentOp()))
    rewriter.setInsertionPoint(op->getParentOp());
  bool changed = false;
  for (OpOperand &use : op->getOpOperands().take_front(2)) {
    auto type = cast<VectorType>(use.get().getType());
    if (!sum.isIntOrFloat() || !type.getElementType().isIntOrFloat() ||
        type.getElementType().isFloat() != sum.isFloat() ||
        type.getElementTypeBitWidth() >= sum.getIntOrFloatBitWidth())
      continue;
    Value wide = sum.isFloat()
                     ? Value(arith::ExtFOp::create(rewriter, op.getLoc(),
                                                   type.clone(sum), use.get()))
                     : Value(arith::ExtSIOp::create(
                           rewriter, op.getLoc(), type.clone(sum), use.get()));
    rewriter.modifyOpInPlace(op, [&] { use.set(wide); });
    changed = true;
  }
  return success(changed);
}

/// What is no matrix product ends as dot products, which upstream would
/// multiply first and then add up.
static LogicalResult fuseDotProduct(vector::ContractionOp op,
                                    PatternRewriter &rewriter) {
  VectorType type = op.getLhsType();
  if (type.getRank() != 1 || type.isScalable() || type != op.getRhsType() ||
      type.getElementType() != op.getAccType() || !op.getAccType().isFloat() ||
      op.getKind() != vector::CombiningKind::ADD ||
      op.getIteratorTypes().size() != 1 ||
      isa<vector::MaskOp>(op->getParentOp()))
    return failure();
  ImplicitLocOpBuilder builder(op.getLoc(), rewriter);
  Value sum = op.getAcc();
  for (int64_t k = 0; k < type.getNumElements(); ++k) {
    Value left = vector::ExtractOp::create(builder, op.getLhs(), k);
    Value right = vector::ExtractOp::create(builder, op.getRhs(), k);
    sum = LLVM::FMulAddOp::create(builder, left, right, sum);
  }
  rewriter.replaceOp(op, sum);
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

void mlir::layout::detail::addVectorPatterns(RewritePatternSet &patterns) {
  using namespace vector;
  patterns.add(accessByRows<vector::LoadOp>);
  patterns.add(accessByRows<vector::StoreOp>);
  patterns.add(accessByRows<MaskedLoadOp>);
  patterns.add(accessByRows<MaskedStoreOp>);
  patterns.add(accessUnpacked<vector::LoadOp>);
  patterns.add(accessUnpacked<vector::StoreOp>);
  patterns.add(accessUnpacked<MaskedLoadOp>);
  patterns.add(accessUnpacked<MaskedStoreOp>);
  patterns.add(widenFactors, /*benefit=*/2);
  patterns.add(fuseDotProduct, /*benefit=*/2);
  patterns.add(selectRow<ExtractOp>);
  patterns.add(selectRow<InsertOp>);
  patterns.add(flattenScatter);
  patterns.add(deinterleaveByRows);
  populateVectorMaskLoweringPatternsForSideEffectingOps(patterns);
  populateVectorMultiReductionLoweringPatterns(
      patterns, VectorMultiReductionLowering::InnerReduction);
  populateVectorContractLoweringPatterns(patterns,
                                         VectorContractLowering::OuterProduct);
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
void mlir::layout::detail::addTransferPatterns(RewritePatternSet &patterns) {
  vector::populateVectorTransferPermutationMapLoweringPatterns(patterns);
  populateVectorToSCFConversionPatterns(
      patterns, VectorTransferToSCFOptions().enableFullUnroll());
  vector::populateVectorTransferLoweringPatterns(patterns,
                                                 /*maxTransferRank=*/1);
}
