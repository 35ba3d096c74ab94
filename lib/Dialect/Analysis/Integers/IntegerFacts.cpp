//===- IntegerFacts.cpp - What is known of a machine integer --------------===//

#include "Dialect/Analysis/Integers/IntegerFacts.h"
#include "Algebra/Values/Bits.h"
#include "llvm/IR/Operator.h"
#include <numeric>

using namespace mlir::layout::detail;
using llvm::APInt;
using llvm::ConstantRange;

static ConstantRange closed(const APInt &min, const APInt &max) {
  return ConstantRange::getNonEmpty(min, max + 1);
}

IntegerFacts::IntegerFacts(const ConstantRange &given, uint64_t divisor)
    : range(given.isEmptySet() ? ConstantRange::getFull(given.getBitWidth())
                               : given),
      multiple(std::max<uint64_t>(divisor, 1)) {
  if (divisor == 0 || (range.abs().getUnsignedMax().ult(divisor) &&
                       range.contains(APInt::getZero(getWidth()))))
    range = APInt::getZero(getWidth());
  if (multiple > 1 && multiple <= INT64_MAX && !range.isSignWrappedSet()) {
    auto step = int64_t(multiple);
    __int128 first = __int128(llvm::divideCeilSigned(getMin(), step)) * step,
             last = __int128(llvm::divideFloorSigned(getMax(), step)) * step;
    // A range that reaches the end of its type stands for no bound.
    if (first <= last && getMax() < llvm::maxIntN(getWidth()) / 2 &&
        getMin() > llvm::minIntN(getWidth()) / 2)
      range = closed(APInt(getWidth(), int64_t(first), /*isSigned=*/true),
                     APInt(getWidth(), int64_t(last), /*isSigned=*/true));
  }
  if (const APInt *value = range.getSingleElement())
    multiple = value->abs().getZExtValue();
}

IntegerFacts IntegerFacts::unknown(unsigned width) {
  return IntegerFacts(ConstantRange::getFull(width));
}

IntegerFacts IntegerFacts::constant(int64_t value, unsigned width) {
  return between(value, value, width);
}

IntegerFacts IntegerFacts::between(int64_t min, int64_t max, unsigned width) {
  if (min > max)
    return unknown(width);
  return IntegerFacts(
      closed(APInt(64, min, true), APInt(64, max, true)).sextOrTrunc(width));
}

std::optional<int64_t> IntegerFacts::getConstant() const {
  return range.isSingleElement() ? std::optional(getMin()) : std::nullopt;
}

IntegerFacts IntegerFacts::join(const IntegerFacts &other) const {
  return IntegerFacts(range.unionWith(other.range, ConstantRange::Signed),
                      std::gcd(multiple, other.multiple));
}

IntegerFacts IntegerFacts::meet(const IntegerFacts &other) const {
  return IntegerFacts(range.intersectWith(other.range, ConstantRange::Signed),
                      std::max(multiple, other.multiple));
}

IntegerFacts IntegerFacts::resize(unsigned width, bool isSigned) const {
  bool keepsValue = width > getWidth() ? isSigned || getMin() >= 0
                                       : range.getMinSignedBits() <= width;
  return IntegerFacts(isSigned ? range.sextOrTrunc(width)
                               : range.zextOrTrunc(width),
                      keepsValue ? multiple : lowBit(multiple));
}

//===----------------------------------------------------------------------===//
// Ranges
//===----------------------------------------------------------------------===//

/// A rounded quotient is monotonic in each operand while the divisor is
/// positive, so its extremes are at the corners.
static ConstantRange divideRounding(const ConstantRange &a,
                                    const ConstantRange &b,
                                    APInt::Rounding rounding) {
  if (!b.isAllNonNegative() || b.getSignedMax().isZero())
    return ConstantRange::getFull(a.getBitWidth());
  APInt least = llvm::APIntOps::umax(b.getSignedMin(), {a.getBitWidth(), 1});
  auto result = ConstantRange::getEmpty(a.getBitWidth());
  for (const APInt &x : {a.getSignedMin(), a.getSignedMax()})
    for (const APInt &y : {least, b.getSignedMax()})
      result = result.unionWith(llvm::APIntOps::RoundingSDiv(x, y, rounding),
                                ConstantRange::Signed);
  return closed(result.getSignedMin(), result.getSignedMax());
}

static ConstantRange divideUnsignedUp(const ConstantRange &a,
                                      const ConstantRange &b) {
  auto divide = [&](const APInt &x, const APInt &y) {
    return y.isZero() ? x
                      : llvm::APIntOps::RoundingUDiv(x, y, APInt::Rounding::UP);
  };
  return closed(divide(a.getUnsignedMin(), b.getUnsignedMax()),
                divide(a.getUnsignedMax(), b.getUnsignedMin()));
}

static ConstantRange modulo(const ConstantRange &a, const ConstantRange &b) {
  if (!b.isAllNonNegative())
    return ConstantRange::getFull(a.getBitWidth());
  if (a.isAllNonNegative())
    return a.urem(b);
  return ConstantRange::getNonEmpty(APInt::getZero(a.getBitWidth()),
                                    b.getSignedMax());
}

static ConstantRange inferRange(Binary op, const ConstantRange &a,
                                const ConstantRange &b, NoWrap noWrap) {
  using Flags = llvm::OverflowingBinaryOperator;
  unsigned flags = (noWrap.isSigned ? Flags::NoSignedWrap : 0) |
                   (noWrap.isUnsigned ? Flags::NoUnsignedWrap : 0);
  switch (op) {
  case Binary::Add:
    return a.addWithNoWrap(b, flags);
  case Binary::Sub:
    return a.subWithNoWrap(b, flags);
  case Binary::Mul:
    return a.multiplyWithNoWrap(b, flags);
  case Binary::Div:
    return a.sdiv(b);
  case Binary::DivU:
    return a.udiv(b);
  case Binary::CeilDiv:
    return divideRounding(a, b, APInt::Rounding::UP);
  case Binary::CeilDivU:
    return divideUnsignedUp(a, b);
  case Binary::FloorDiv:
    return divideRounding(a, b, APInt::Rounding::DOWN);
  case Binary::Rem:
    return a.srem(b);
  case Binary::RemU:
    return a.urem(b);
  case Binary::Mod:
    return modulo(a, b);
  case Binary::And:
    return a.binaryAnd(b);
  case Binary::Or:
    return a.binaryOr(b);
  case Binary::Xor:
    return a.binaryXor(b);
  case Binary::Shl:
    return a.shlWithNoWrap(b, flags);
  case Binary::Shr:
    return a.ashr(b);
  case Binary::ShrU:
    return a.lshr(b);
  case Binary::Min:
    return a.smin(b);
  case Binary::MinU:
    return a.umin(b);
  case Binary::Max:
    return a.smax(b);
  case Binary::MaxU:
    return a.umax(b);
  }
  llvm_unreachable("unknown operation");
}

//===----------------------------------------------------------------------===//
// Divisors
//===----------------------------------------------------------------------===//

/// Whether a sum, difference or product is the same at twice the width.
static bool staysExact(Binary op, const IntegerFacts &a, const IntegerFacts &b,
                       NoWrap noWrap) {
  unsigned wide = 2 * a.getWidth() + 1;
  return noWrap.isSigned || inferRange(op, a.getRange().signExtend(wide),
                                       b.getRange().signExtend(wide), {})
                                    .getMinSignedBits() <= a.getWidth();
}

static uint64_t inferMultiple(Binary op, const IntegerFacts &a,
                              const IntegerFacts &b, NoWrap noWrap) {
  uint64_t x = a.getMultiple(), y = b.getMultiple(), common = std::gcd(x, y);
  bool hasSigns = a.getMin() < 0 || b.getMin() < 0;
  int64_t fixed = b.getConstant().value_or(-1);
  auto quotient = [&](int64_t divisor, bool isSigned) -> uint64_t {
    return divisor > 0 && x % divisor == 0 && (isSigned || !hasSigns)
               ? x / divisor
               : 1;
  };
  int64_t power =
      fixed >= 0 && fixed < a.getWidth() - 1 ? int64_t(1) << fixed : 0;
  switch (op) {
  case Binary::Add:
  case Binary::Sub:
    return staysExact(op, a, b, noWrap) ? common : lowBit(common);
  case Binary::Mul: {
    bool overflowed = false;
    uint64_t product = llvm::SaturatingMultiply(x, y, &overflowed);
    if (overflowed)
      return lowBit(x);
    return staysExact(op, a, b, noWrap) ? product : lowBit(product);
  }
  case Binary::Shl:
    if (power == 0)
      return lowBit(x);
    return inferMultiple(Binary::Mul, a,
                         IntegerFacts::constant(power, a.getWidth()), noWrap);
  case Binary::Div:
  case Binary::CeilDiv:
  case Binary::FloorDiv:
    return quotient(fixed, /*isSigned=*/true);
  case Binary::DivU:
  case Binary::CeilDivU:
    return quotient(fixed, /*isSigned=*/false);
  case Binary::Shr:
  case Binary::ShrU:
    return quotient(power, op == Binary::Shr);
  case Binary::Rem:
  case Binary::Mod:
    return common;
  case Binary::RemU:
    return hasSigns ? lowBit(common) : common;
  case Binary::And:
    return std::max(lowBit(x), lowBit(y));
  case Binary::Or:
  case Binary::Xor:
    return lowBit(common);
  case Binary::Min:
  case Binary::MinU:
  case Binary::Max:
  case Binary::MaxU:
    return common;
  }
  llvm_unreachable("unknown operation");
}

IntegerFacts mlir::layout::detail::infer(Binary op, const IntegerFacts &a,
                                         const IntegerFacts &b, NoWrap noWrap) {
  return IntegerFacts(inferRange(op, a.getRange(), b.getRange(), noWrap),
                      inferMultiple(op, a, b, noWrap));
}

IntegerFacts mlir::layout::detail::inferCounter(const IntegerFacts &lower,
                                                const IntegerFacts &upper,
                                                const IntegerFacts &step,
                                                bool isUnsigned) {
  int64_t first = lower.getMin(), end = upper.getMax();
  if (step.getMax() <= 0 || first >= end ||
      (isUnsigned && (first < 0 || upper.getMin() < 0)))
    return IntegerFacts::unknown(lower.getWidth());
  uint64_t span = uint64_t(end) - 1 - uint64_t(first);
  if (lower.getConstant())
    span -= span % step.getMultiple();
  IntegerFacts bounds = IntegerFacts::between(
      first, int64_t(uint64_t(first) + span), lower.getWidth());
  return IntegerFacts(bounds.getRange(),
                      std::gcd(lower.getMultiple(), step.getMultiple()));
}
