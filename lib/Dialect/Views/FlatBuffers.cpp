//===- FlatBuffers.cpp - A whole buffer in one dimension ------------------===//

#include "Dialect/Views/FlatBuffers.h"
#include "Algebra/Values/Failure.h"
#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "layout/Dialect/IR/Interop.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// One more than the greatest offset of an element, or 0 without any.
static OpFoldResult emitReach(ImplicitLocOpBuilder &builder, Value memref) {
  auto type = cast<MemRefType>(memref.getType());
  if (llvm::is_contained(type.getShape(), 0))
    return builder.getIndexAttr(0);
  if (std::optional<Layout> layout = ifDefined(fromMemRefType(type)))
    if (std::optional<Leaf> size = ifDefined(cosize(*layout)))
      return builder.getIndexAttr(int64_t(size->getValue()));
  auto fields = memref::ExtractStridedMetadataOp::create(builder, memref);
  if (isFlat(type))
    return Value(fields.getSizes().front());
  Value zero = arith::ConstantIndexOp::create(builder, 0),
        one = arith::ConstantIndexOp::create(builder, 1);
  Value end = arith::AddIOp::create(builder, fields.getOffset(), one), least;
  for (auto [fixed, size, stride] : llvm::zip_equal(
           type.getShape(), fields.getSizes(), fields.getStrides())) {
    Value reach = arith::MulIOp::create(
        builder, arith::SubIOp::create(builder, size, one), stride);
    end = arith::AddIOp::create(builder, end,
                                arith::MaxSIOp::create(builder, reach, zero));
    if (ShapedType::isDynamic(fixed))
      least =
          least ? arith::MinUIOp::create(builder, least, size) : Value(size);
  }
  if (!least)
    return end;
  return Value(arith::SelectOp::create(
      builder,
      arith::CmpIOp::create(builder, arith::CmpIPredicate::eq, least, zero),
      zero, end));
}

/// The memrefs on the way to the buffer that may reach further than all others.
static SmallVector<Value> findWidest(Value memref) {
  SmallVector<Value> widest;
  for (unsigned depth = 0; depth < limits::entries && passesBufferOn(memref);
       ++depth) {
    if (memref.getDefiningOp<memref::ReinterpretCastOp>())
      widest.push_back(memref);
    memref = memref.getDefiningOp()->getOperand(0);
  }
  widest.push_back(memref);
  return widest;
}

bool mlir::layout::detail::isWholeFlatBuffer(Value memref) {
  auto type = cast<MemRefType>(memref.getType());
  Value own = memref;
  for (unsigned depth = 0;
       depth < limits::depth &&
       isa_and_present<memref::AssumeAlignmentOp, memref::CastOp>(
           own.getDefiningOp());
       ++depth)
    own = own.getDefiningOp()->getOperand(0);
  return isFlat(type) && !passesBufferOn(own);
}

OpFoldResult mlir::layout::detail::emitBufferSize(OpBuilder &outer,
                                                  Location loc, Value memref) {
  ImplicitLocOpBuilder builder(loc, outer);
  int64_t fixed = 0;
  Value size;
  for (Value own : findWidest(memref)) {
    OpFoldResult reach = emitReach(builder, own);
    if (auto value = dyn_cast<Value>(reach))
      size = size ? arith::MaxSIOp::create(builder, size, value) : value;
    else
      fixed = std::max(fixed, *getConstantIntValue(reach));
  }
  if (!size)
    return builder.getIndexAttr(fixed);
  if (fixed == 0)
    return size;
  return Value(arith::MaxSIOp::create(
      builder, size, arith::ConstantIndexOp::create(builder, fixed)));
}

Value mlir::layout::detail::createFlatBuffer(OpBuilder &builder, Location loc,
                                             Value memref, OpFoldResult size) {
  auto type = cast<MemRefType>(memref.getType());
  auto flat = MemRefType::get(
      {isa<Value>(size) ? ShapedType::kDynamic : *getConstantIntValue(size)},
      type.getElementType(), AffineMap(), type.getMemorySpace());
  OpFoldResult zero = builder.getIndexAttr(0), one = builder.getIndexAttr(1);
  return memref::ReinterpretCastOp::create(builder, loc, flat, memref, zero,
                                           ArrayRef(size), ArrayRef(one));
}

Value mlir::layout::detail::createWholeBuffer(OpBuilder &builder, Location loc,
                                              Value memref) {
  if (isWholeFlatBuffer(memref))
    return memref;
  return createFlatBuffer(builder, loc, memref,
                          emitBufferSize(builder, loc, memref));
}

Value mlir::layout::detail::createOwnBuffer(OpBuilder &outer, Location loc,
                                            Value memref, int64_t most) {
  if (isFlat(cast<MemRefType>(memref.getType())))
    return memref;
  ImplicitLocOpBuilder builder(loc, outer);
  OpFoldResult size = emitReach(builder, memref);
  if (isa<Value>(size) && most < INT64_MAX)
    size = Value(
        arith::MinUIOp::create(builder, cast<Value>(size),
                               arith::ConstantIndexOp::create(builder, most)));
  return createFlatBuffer(builder, loc, memref, size);
}
