//===- StepBuilder.cpp - Integer arithmetic, hoisted and shared -----------===//

#include "Dialect/Emission/StepBuilder.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Vector/Interfaces/MaskingOpInterface.h"
#include "mlir/IR/Matchers.h"

using namespace mlir;
using namespace mlir::layout::detail;

static std::optional<uint64_t> matchConstant(Value value) {
  APInt constant;
  if (matchPattern(value, m_ConstantInt(&constant)))
    return constant.getZExtValue();
  return std::nullopt;
}

Operation *StepBuilder::findAnchor(Operation *from, ValueRange operands,
                                   bool mayLeaveLaunch) const {
  for (;; from = from->getParentOp()) {
    Operation *parent = from->getParentOp();
    bool mayLeave =
        isa<LoopLikeOpInterface, scf::IfOp, vector::MaskingOpInterface>(
            parent) ||
        (mayLeaveLaunch && isa<gpu::LaunchOp>(parent));
    if (!mayLeave || parent->hasTrait<OpTrait::IsIsolatedFromAbove>() ||
        llvm::any_of(operands, [&](Value operand) {
          return parent->isAncestor(operand.getParentBlock()->getParentOp()) &&
                 !matchConstant(operand);
        }))
      break;
  }
  Block *block = from->getBlock();
  if (!loops || block->isEntryBlock())
    return from;
  SmallVector<Value, 3> needed(operands);
  llvm::erase_if(needed, matchConstant);
  Block *earliest = loops->findEarliest(block, needed);
  return earliest == block ? from : earliest->getTerminator();
}

Value StepBuilder::buildAt(Operation *anchor, StringRef name, uint64_t detail,
                           Type type, ValueRange operands,
                           function_ref<Operation *()> create) {
  auto operand = [&](size_t k) {
    return k < operands.size() ? operands[k] : Value();
  };
  // Ops are rewritten in order, so an earlier step in this block dominates.
  Value &value = existing[{anchor->getBlock(), name, detail, type, operand(0),
                           operand(1), operand(2)}];
  if (!value) {
    builder.setInsertionPoint(anchor);
    built.push_back(create());
    value = built.back()->getResult(0);
  }
  return value;
}

Value StepBuilder::constant(Type type, uint64_t value) {
  if (!type.isIndex())
    value &= llvm::maskTrailingOnes<uint64_t>(type.getIntOrFloatBitWidth());
  return buildAt(findAnchor(current, {}, /*mayLeaveLaunch=*/true), "constant",
                 value, type, {}, [&] {
                   unsigned width =
                       type.isIndex() ? 64 : type.getIntOrFloatBitWidth();
                   return arith::ConstantOp::create(
                       builder, current->getLoc(),
                       builder.getIntegerAttr(type, APInt(width, value)));
                 });
}

Value StepBuilder::convertFor(Operation *user, Value value, Type type) {
  if (std::optional<uint64_t> known = matchConstant(value))
    return constant(type, *known);
  Type from = value.getType();
  if (from == type)
    return value;
  // A kernel should see for itself that a value is only 32 bits wide.
  Operation *anchor = findAnchor(user, value, /*mayLeaveLaunch=*/false);
  return buildAt(anchor, "cast", 0, type, value, [&]() -> Operation * {
    Location loc = current->getLoc();
    if (from.isIndex() || type.isIndex())
      return arith::IndexCastUIOp::create(builder, loc, type, value);
    if (from.getIntOrFloatBitWidth() < type.getIntOrFloatBitWidth())
      return arith::ExtUIOp::create(builder, loc, type, value);
    return arith::TruncIOp::create(builder, loc, type, value);
  });
}

Value StepBuilder::convert(Value value, Type type) {
  return convertFor(current, value, type);
}

Value StepBuilder::extendSign(Value value) {
  if (value.getType().isIndex())
    return value;
  if (APInt known; matchPattern(value, m_ConstantInt(&known)))
    return constant(getWide(), known.getSExtValue());
  return place("signed cast", 0, value, /*mayLeaveLaunch=*/false,
               [&](OpBuilder &builder, Location loc) {
                 return arith::IndexCastOp::create(builder, loc, getWide(),
                                                   value);
               });
}

Value StepBuilder::build(StringRef name, uint64_t detail, Type type,
                         ValueRange operands,
                         function_ref<Operation *(ValueRange)> create) {
  Operation *anchor = findAnchor(current, operands, /*mayLeaveLaunch=*/true);
  SmallVector<Value, 3> converted;
  for (Value operand : operands)
    converted.push_back(name == "select" && converted.empty()
                            ? convertFor(anchor, operand, getBool())
                            : convertFor(anchor, operand, type));
  return buildAt(anchor, name, detail, type, converted,
                 [&] { return create(converted); });
}

Value StepBuilder::place(
    StringRef name, uint64_t detail, ValueRange operands, bool mayLeaveLaunch,
    function_ref<Operation *(OpBuilder &, Location)> create) {
  return buildAt(findAnchor(current, operands, mayLeaveLaunch), name, detail,
                 Type(), operands,
                 [&] { return create(builder, current->getLoc()); });
}

Value StepBuilder::addBounded(Type type, Value a, Value b, uint64_t max) {
  using Flags = arith::IntegerOverflowFlags;
  uint64_t signedMax = type == getNarrow() ? INT32_MAX : INT64_MAX;
  Flags flags = max <= signedMax ? Flags::nuw | Flags::nsw : Flags::nuw;
  return build("bounded add", uint64_t(flags), type, {a, b}, [&](ValueRange v) {
    return arith::AddIOp::create(builder, current->getLoc(), v[0], v[1], flags);
  });
}

Value StepBuilder::multiply(Type type, Value a, uint64_t factor) {
  return factor == 1 ? convert(a, type)
                     : binary<arith::MulIOp>(type, a, factor);
}

Value StepBuilder::multiplyBounded(Type type, Value a, uint64_t maxA, Value b,
                                   uint64_t maxB) {
  // Narrow factors make a wide product one widening multiplication.
  Operation *anchor = findAnchor(current, {a, b}, /*mayLeaveLaunch=*/true);
  auto narrow = [&](Value value, uint64_t max) {
    return max <= UINT32_MAX ? convertFor(anchor, value, getNarrow()) : value;
  };
  a = narrow(a, maxA);
  return binary<arith::MulIOp>(type, a, narrow(b, maxB));
}

Value StepBuilder::multiplyHigh(Type type, Value a, Value b) {
  Value low =
      build("multiply high", 0, type.isIndex() ? builder.getI64Type() : type,
            {a, b}, [&](ValueRange v) {
              return arith::MulUIExtendedOp::create(builder, current->getLoc(),
                                                    v[0], v[1]);
            });
  return low.getDefiningOp()->getResult(1);
}

Value StepBuilder::log2(Value value) {
  // The exponent of a double gives it without a dialect beyond arith.
  constexpr uint64_t fractionBits = 52, bias = 1023;
  Type f64 = builder.getF64Type(), i64 = builder.getI64Type();
  Value real = build("to double", 0, getNarrow(), value, [&](ValueRange v) {
    return arith::UIToFPOp::create(builder, current->getLoc(), f64, v[0]);
  });
  Value bits = build("bits", 0, f64, real, [&](ValueRange v) {
    return arith::BitcastOp::create(builder, current->getLoc(), i64, v[0]);
  });
  return binary<arith::SubIOp>(
      getNarrow(), binary<arith::ShRUIOp>(i64, bits, fractionBits), bias);
}

Value StepBuilder::divide(Type type, Value a, Value b) {
  if (matchConstant(b).value_or(0) == 0)
    b = binary<arith::MaxUIOp>(type, b, 1);
  return binary<arith::DivUIOp>(type, a, b);
}

Value StepBuilder::compare(arith::CmpIPredicate predicate, Type type, Value a,
                           Value b) {
  return build("compare", uint64_t(predicate), type, {a, b}, [&](ValueRange v) {
    return arith::CmpIOp::create(builder, current->getLoc(), predicate, v[0],
                                 v[1]);
  });
}

Value StepBuilder::select(Type type, Value condition, Value a, Value b) {
  return build("select", 0, type, {condition, a, b}, [&](ValueRange v) {
    return arith::SelectOp::create(builder, current->getLoc(), v[0], v[1],
                                   v[2]);
  });
}

void StepBuilder::eraseUnused() {
  for (Operation *op : llvm::reverse(built))
    if (op->use_empty())
      op->erase();
  built.clear();
  existing.clear();
}
