//===- Recipe.cpp - An index that is yet to be emitted --------------------===//

#include "Dialect/Raising/Recipe.h"
#include "layout/Dialect/IR/LayoutOps.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Arith/Utils/Utils.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "llvm/ADT/BitVector.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

SmallVector<Recipe::Id> Recipe::findNeeded() const {
  llvm::BitVector isNeeded(steps.size());
  isNeeded.set(result);
  for (Id id = result + 1; id-- > 0;)
    if (isNeeded[id])
      for (Id operand : steps[id].operands)
        isNeeded.set(operand);
  return llvm::to_vector(isNeeded.set_bits());
}

bool Recipe::has(function_ref<bool(const Step &)> isWanted) const {
  return llvm::any_of(findNeeded(), [&](Id id) { return isWanted(steps[id]); });
}

SmallVector<Value> Recipe::getInputs() const {
  SmallVector<Value> inputs;
  for (Id id : findNeeded())
    if (steps[id].value)
      inputs.push_back(steps[id].value);
  return inputs;
}

using Descriptors = DenseMap<Value, Operation *>;

static Value emitField(ImplicitLocOpBuilder &builder, Value memref,
                       int64_t field, Descriptors &descriptors) {
  if (field > 0 && field <= cast<MemRefType>(memref.getType()).getRank())
    return memref::DimOp::create(builder, memref, field - 1);
  Operation *&fields = descriptors[memref];
  if (!fields)
    fields = memref::ExtractStridedMetadataOp::create(builder, memref);
  return fields->getResult(1 + field);
}

static Value emitSaturatingProduct(ImplicitLocOpBuilder &builder, Value a,
                                   Value b) {
  auto convert = [&](Value value, Type type) -> Value {
    return arith::IndexCastUIOp::create(builder, type, value);
  };
  Type bits = builder.getI64Type();
  Value first = convert(a, bits);
  auto product =
      arith::MulUIExtendedOp::create(builder, first, convert(b, bits));
  Value fits = arith::CmpIOp::create(
      builder, arith::CmpIPredicate::eq, product.getHigh(),
      arith::ConstantIntOp::create(builder, 0, 64));
  Value most = arith::ConstantIntOp::create(builder, -1, 64);
  return convert(arith::SelectOp::create(builder, fits, product.getLow(), most),
                 builder.getIndexType());
}

static Value emitStep(ImplicitLocOpBuilder &builder, const Recipe::Step &step,
                      ArrayRef<OpFoldResult> operands,
                      Descriptors &descriptors) {
  using Step = Recipe::Step;
  if (step.kind == Step::Apply) {
    Value layout = ConstantOp::create(builder, *step.layout);
    return ApplyOp::create(builder, layout, operands);
  }
  if (step.kind == Step::ApplyDynamic) {
    size_t count = operands.size() / 2;
    auto layout = MakeOp::create(builder, operands.slice(1, count),
                                 operands.take_back(count));
    layout.setUnchecked(true);
    return ApplyOp::create(builder, layout, operands.take_front());
  }
  SmallVector<Value> values =
      getValueOrCreateConstantIndexOp(builder, builder.getLoc(), operands);
  switch (step.kind) {
  case Step::Input:
    return step.value.getType().isIndex()
               ? step.value
               : arith::IndexCastOp::create(builder, builder.getIndexType(),
                                            step.value);
  case Step::Field:
    return emitField(builder, step.value, step.number, descriptors);
  case Step::Bounded:
    return AssumeOp::create(builder, values[0], /*divisible_by=*/nullptr,
                            /*min=*/nullptr,
                            builder.getI64IntegerAttr(step.number));
  case Step::Add:
    return arith::AddIOp::create(builder, values[0], values[1]);
  case Step::Mul:
    return arith::MulIOp::create(builder, values[0], values[1]);
  case Step::SaturatingMul:
    return emitSaturatingProduct(builder, values[0], values[1]);
  case Step::Div:
    return arith::DivUIOp::create(builder, values[0], values[1]);
  case Step::Min:
    return arith::MinUIOp::create(builder, values[0], values[1]);
  default:
    return arith::MaxUIOp::create(builder, values[0], values[1]);
  }
}

Value Recipe::emit(OpBuilder &outer, Location loc) const {
  ImplicitLocOpBuilder builder(loc, outer);
  SmallVector<OpFoldResult> emitted(steps.size());
  Descriptors descriptors;
  for (Id id : findNeeded()) {
    const Step &step = steps[id];
    if (step.kind == Step::Constant)
      emitted[id] = builder.getIndexAttr(step.number);
    else
      emitted[id] =
          emitStep(builder, step,
                   llvm::map_to_vector(
                       step.operands, [&](Id other) { return emitted[other]; }),
                   descriptors);
  }
  return getValueOrCreateConstantIndexOp(builder, loc, emitted[result]);
}
