//===- Subviews.cpp - Which dimensions a subview drops --------------------===//

#include "Dialect/Analysis/Integers/Subviews.h"
#include "mlir/Dialect/Arith/Utils/Utils.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static bool isMisread(memref::SubViewOp op) {
  llvm::SmallBitVector dropped = op.getDroppedDims();
  SmallVector<int64_t> kept;
  for (auto [k, size] : llvm::enumerate(op.getStaticSizes()))
    if (!dropped[k])
      kept.push_back(size);
  return ArrayRef(kept) != op.getType().getShape();
}

llvm::SmallBitVector
mlir::layout::detail::findDroppedDims(memref::SubViewOp op) {
  if (!isMisread(op))
    return op.getDroppedDims();
  // The verifier has matched the sizes in this way.
  ArrayRef<int64_t> shape = op.getType().getShape();
  llvm::SmallBitVector dropped;
  for (int64_t size : op.getStaticSizes()) {
    bool isKept = !shape.empty() && shape.front() == size;
    dropped.push_back(!isKept);
    shape = shape.drop_front(isKept);
  }
  return dropped;
}

OpFoldResult mlir::layout::detail::pickField(int64_t fixed, Value value) {
  if (ShapedType::isDynamic(fixed))
    return value;
  return Builder(value.getContext()).getIndexAttr(fixed);
}

static void respell(memref::SubViewOp op) {
  ImplicitLocOpBuilder builder(op.getLoc(), op);
  auto fields = memref::ExtractStridedMetadataOp::create(
      builder,
      memref::SubViewOp::create(builder, op.getSource(), op.getMixedOffsets(),
                                op.getMixedSizes(), op.getMixedStrides()));
  auto [fixedStrides, fixedOffset] = op.getType().getStridesAndOffset();
  llvm::SmallBitVector dropped = findDroppedDims(op);
  SmallVector<OpFoldResult> sizes, strides;
  for (auto [k, size] : llvm::enumerate(op.getMixedSizes())) {
    if (dropped[k])
      continue;
    sizes.push_back(size);
    strides.push_back(
        pickField(fixedStrides[strides.size()], fields.getStrides()[k]));
  }
  // The size of a subview can be an affine symbol, but not that of a cast.
  for (Operation *user : llvm::make_early_inc_range(op->getUsers()))
    if (auto dim = dyn_cast<memref::DimOp>(user))
      if (uint64_t k = dim.getConstantIndex().value_or(-1); k < sizes.size())
        IRRewriter(dim).replaceOp(dim, getValueOrCreateConstantIndexOp(
                                           builder, dim.getLoc(), sizes[k]));
  op.replaceAllUsesWith(memref::ReinterpretCastOp::create(
                            builder, op.getType(), fields.getBaseBuffer(),
                            pickField(fixedOffset, fields.getOffset()), sizes,
                            strides)
                            .getResult());
  op.erase();
}

void mlir::layout::detail::respellMisreadSubviews(Operation *root) {
  SmallVector<memref::SubViewOp> misread;
  root->walk([&](memref::SubViewOp op) {
    if (isMisread(op))
      misread.push_back(op);
  });
  llvm::for_each(misread, respell);
}
