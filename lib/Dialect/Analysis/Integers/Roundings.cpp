//===- Roundings.cpp - Divisions that are spelt with selects --------------===//

#include "Dialect/Analysis/Integers/Roundings.h"
#include "Dialect/Analysis/Integers/IntegerAnalysis.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Utils/StaticValueUtils.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// `x`, if `value` is `constant - x`.
static Value matchDifference(Value value, int64_t constant) {
  auto op = value.getDefiningOp<arith::SubIOp>();
  return op && isConstantIntValue(op.getLhs(), constant) ? op.getRhs()
                                                         : Value();
}

/// `x`, if `value` is `x + constant`.
static Value matchSum(Value value, int64_t constant) {
  if (auto op = value.getDefiningOp<arith::AddIOp>())
    return isConstantIntValue(op.getRhs(), constant) ? op.getLhs() : Value();
  auto op = value.getDefiningOp<arith::SubIOp>();
  return op && isConstantIntValue(op.getRhs(), -constant) ? op.getLhs()
                                                          : Value();
}

static std::optional<BinaryForm> matchModulo(arith::SelectOp op, Value tested) {
  auto rest = tested.getDefiningOp<arith::RemSIOp>();
  auto raised = op.getTrueValue().getDefiningOp<arith::AddIOp>();
  if (!rest || !raised || op.getFalseValue() != tested ||
      raised.getLhs() != tested ||
      !isEqualConstantIntOrValue(raised.getRhs(), rest.getRhs()))
    return std::nullopt;
  return BinaryForm{Binary::Mod, rest.getLhs(), rest.getRhs()};
}

static std::optional<BinaryForm> matchQuotient(arith::SelectOp op, Value tested,
                                               bool roundsUp) {
  int64_t mirror = roundsUp ? 0 : -1;
  Value quotient = matchDifference(op.getTrueValue(), mirror);
  auto division = quotient ? quotient.getDefiningOp<arith::DivSIOp>() : nullptr;
  auto dividend =
      division ? division.getLhs().getDefiningOp<arith::SelectOp>() : nullptr;
  if (!dividend || dividend.getCondition() != op.getCondition() ||
      matchDifference(dividend.getTrueValue(), mirror) != tested)
    return std::nullopt;
  if (roundsUp ? matchSum(dividend.getFalseValue(), -1) != tested ||
                     matchSum(op.getFalseValue(), 1) != quotient
               : dividend.getFalseValue() != tested ||
                     op.getFalseValue() != quotient)
    return std::nullopt;
  return BinaryForm{roundsUp ? Binary::CeilDiv : Binary::FloorDiv, tested,
                    division.getRhs()};
}

std::optional<BinaryForm> mlir::layout::detail::matchBinary(Operation *op) {
  if (std::optional<Binary> kind = classify(op))
    return BinaryForm{*kind, op->getOperand(0), op->getOperand(1)};
  auto select = dyn_cast<arith::SelectOp>(op);
  auto test =
      select ? select.getCondition().getDefiningOp<arith::CmpIOp>() : nullptr;
  if (!test || !IntegerAnalysis::isTracked(select.getType()) ||
      !isZeroInteger(test.getRhs()))
    return std::nullopt;
  if (test.getPredicate() == arith::CmpIPredicate::sle)
    return matchQuotient(select, test.getLhs(), /*roundsUp=*/true);
  if (test.getPredicate() != arith::CmpIPredicate::slt)
    return std::nullopt;
  std::optional<BinaryForm> modulo = matchModulo(select, test.getLhs());
  return modulo ? modulo
                : matchQuotient(select, test.getLhs(), /*roundsUp=*/false);
}
