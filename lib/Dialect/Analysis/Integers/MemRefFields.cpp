//===- MemRefFields.cpp - The offset, sizes and strides of a memref -------===//

#include "Dialect/Analysis/Integers/IntegerAnalysis.h"
#include "Dialect/Analysis/Integers/Subviews.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "llvm/ADT/SetVector.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Whether the type fixes all strides, at the products of the sizes.
static bool hasCompactStrides(MemRefType type) {
  if (!type.isStrided())
    return false;
  SmallVector<int64_t> strides = type.getStridesAndOffset().first;
  return llvm::none_of(strides, ShapedType::isDynamic) &&
         strides == MemRefType::get(type.getShape(), type.getElementType())
                        .getStridesAndOffset()
                        .first;
}

IntegerAnalysis::Pitch IntegerAnalysis::findPitch(Value memref) {
  if (!cast<MemRefType>(memref.getType()).getLayout().isIdentity())
    return Pitch::MayBePadded;
  Pitch pitch = Pitch::Compact;
  llvm::SmallSetVector<Value, 8> reached;
  reached.insert(memref);
  for (size_t k = 0; k < reached.size(); ++k) {
    Value own = reached[k];
    Operation *op = own.getDefiningOp();
    auto type = dyn_cast<MemRefType>(own.getType());
    if ((type && hasCompactStrides(type)) ||
        (type && type.getLayout().isIdentity() &&
         isa_and_present<memref::AllocOp, memref::AllocaOp, memref::ViewOp,
                         gpu::AllocOp, layout::ViewOp>(op)))
      continue;
    if (k == limits::entries ||
        isa_and_present<memref::SubViewOp, memref::ReinterpretCastOp,
                        memref::TransposeOp>(op))
      return Pitch::MayBePadded;
    if (isa_and_present<memref::CastOp, memref::MemorySpaceCastOp,
                        memref::AssumeAlignmentOp, memref::ExpandShapeOp,
                        memref::CollapseShapeOp>(op)) {
      reached.insert(op->getOperand(0));
    } else if (isa_and_present<arith::SelectOp>(op)) {
      reached.insert_range(op->getOperands().drop_front());
    } else if (SmallVector<Value> all = findSources(own); !all.empty()) {
      reached.insert_range(all);
    } else if (type && !type.getLayout().isIdentity()) {
      return Pitch::MayBePadded;
    } else {
      pitch = Pitch::Unknown;
      reached.insert_range(findPassed(own));
    }
  }
  return pitch;
}

IntegerFacts IntegerAnalysis::computeField(Value memref, unsigned field) {
  auto type = cast<MemRefType>(memref.getType());
  unsigned rank = type.getRank();
  bool isStride = field > rank;
  unsigned dimension = field - 1 - (isStride ? rank : 0);
  if (isStride && findPitch(memref) == Pitch::Compact) {
    IntegerFacts stride = IntegerFacts::constant(1);
    for (unsigned k = dimension + 1; k < rank; ++k)
      stride = infer(Binary::Mul, stride, get(memref, 1 + k));
    return stride;
  }
  std::optional<IntegerFacts> any;
  for (Value source : findSources(memref))
    any = any ? any->join(get(source, field)) : get(source, field);
  Operation *op = memref.getDefiningOp();
  if (any || !op)
    return any.value_or(IntegerFacts::unknown());

  if (auto view = dyn_cast<memref::ReinterpretCastOp>(op))
    return getMixed(field == 0 ? view.getMixedOffsets().front()
                    : isStride ? view.getMixedStrides()[dimension]
                               : view.getMixedSizes()[dimension]);
  if (isa<memref::AllocOp, memref::AllocaOp>(op) && field > 0 && !isStride)
    return get(op->getOperand(type.getDynamicDimIndex(dimension)));
  if (isa<memref::CastOp, memref::MemorySpaceCastOp, memref::AssumeAlignmentOp>(
          op) ||
      (field == 0 &&
       isa<memref::ExpandShapeOp, memref::CollapseShapeOp, memref::TransposeOp>(
           op)))
    return get(op->getOperand(0), field);

  auto view = dyn_cast<memref::SubViewOp>(op);
  if (!view)
    return IntegerFacts::unknown();
  Value source = view.getSource();
  auto scale = [&](OpFoldResult count, unsigned k) {
    return infer(Binary::Mul, getMixed(count),
                 get(source, 1 + view.getSourceType().getRank() + k));
  };
  if (field == 0) {
    IntegerFacts offset = get(source, 0);
    for (auto [k, start] : llvm::enumerate(view.getMixedOffsets()))
      offset = infer(Binary::Add, offset, scale(start, k));
    return offset;
  }
  llvm::SmallBitVector kept = findDroppedDims(view).flip();
  unsigned k = *std::next(kept.set_bits_begin(), dimension);
  return isStride ? scale(view.getMixedStrides()[k], k)
                  : getMixed(view.getMixedSizes()[k]);
}
