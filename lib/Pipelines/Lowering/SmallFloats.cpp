//===- SmallFloats.cpp - Converting floats of up to 8 bits ----------------===//
//
// LLVM has no such types, so their values are integers there.
//
//===----------------------------------------------------------------------===//

#include "Conversion/WarpInstructions.h"
#include "Pipelines/Passes.h"
#include "Pipelines/Target/Chips.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/Matchers.h"
#include "mlir/IR/TypeUtilities.h"
#include <cmath>

namespace mlir::layout::detail {
#define GEN_PASS_DEF_LOWERSMALLFLOATSPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout::detail;

using Predicate = arith::CmpIPredicate;

static bool isSmall(Type type) {
  auto real = dyn_cast<FloatType>(getElementTypeOrSelf(type));
  return real && real.getWidth() <= 8;
}

namespace {
/// How a type encodes its values.
struct Format {
  explicit Format(Type type)
      : semantics(
            cast<FloatType>(getElementTypeOrSelf(type)).getFloatSemantics()) {}

  static uint64_t bitsOf(const APFloat &value) {
    return value.bitcastToAPInt().getZExtValue();
  }
  uint64_t largest() const { return bitsOf(APFloat::getLargest(semantics)); }
  /// What a value past the largest becomes.
  uint64_t overflow() const {
    return hasNaN ? bitsOf(APFloat::getInf(semantics)) : largest();
  }
  uint64_t notANumber() const {
    return hasNaN ? bitsOf(APFloat::getQNaN(semantics)) : largest();
  }

  const llvm::fltSemantics &semantics;
  unsigned width = APFloat::semanticsSizeInBits(semantics);
  unsigned fractionBits = APFloat::semanticsPrecision(semantics) - 1;
  int minExponent = APFloat::semanticsMinExponent(semantics);
  bool hasNaN = APFloat::semanticsHasNaN(semantics);
  /// All but `f8E8M0FNU`, which is an exponent alone.
  bool hasSign = APFloat::semanticsHasSignedRepr(semantics);
  uint64_t sign = uint64_t(1) << (width - 1);
  /// Whether the bits of -0 stand for NaN.
  bool hasOneZero = notANumber() == sign;
};

/// Builds ops on scalars, or on vectors of one shape.
class Converter : public ImplicitLocOpBuilder {
public:
  explicit Converter(Operation *op)
      : ImplicitLocOpBuilder(op->getLoc(), op),
        shape(dyn_cast<VectorType>(op->getResult(0).getType())),
        hasInstructions(hasFp8Conversions(op) &&
                        (!shape || !shape.isScalable())) {}

  Type shaped(Type element) { return shape ? shape.clone(element) : element; }
  /// Rounds once, between any two float types.
  Value convert(Value value, Type type);
  /// `value`, less those of its clamps that `cvt` to `type` does by itself.
  Value dropClamps(Value value, Type type);

private:
  Value constant(Type element, TypedAttr value) {
    return arith::ConstantOp::create(
        *this, shape ? cast<TypedAttr>(
                           SplatElementsAttr::get(shape.clone(element), value))
                     : value);
  }
  /// A constant with the type of `like`.
  Value integer(Value like, uint64_t value) {
    Type element = getElementTypeOrSelf(like);
    return constant(
        element, getIntegerAttr(element, APInt(64, value).trunc(
                                             element.getIntOrFloatBitWidth())));
  }
  Value real(Type element, double value) {
    return constant(element, getFloatAttr(element, value));
  }
  template <typename OpT>
  Value apply(Value a, uint64_t b) {
    return OpT::create(*this, a, integer(a, b));
  }
  Value compare(Predicate predicate, Value a, uint64_t b) {
    return arith::CmpIOp::create(*this, predicate, a, integer(a, b));
  }
  Value select(Value condition, Value a, Value b) {
    return arith::SelectOp::create(*this, condition, a, b);
  }
  Value select(Value condition, uint64_t a, Value b) {
    return select(condition, integer(b, a), b);
  }
  template <typename OpT>
  Value castTo(Type element, Value value) {
    return OpT::create(*this, shaped(element), value);
  }
  Value toBits(Value value) {
    return castTo<arith::BitcastOp>(
        getIntegerType(Format(value.getType()).width), value);
  }

  Value widen(Value small);
  Value narrow(Value wide, Type type);
  /// Applies `convertPair` to vectors of two elements of `value`.
  Value byPairs(Value value, Type element,
                function_ref<Value(Value)> convertPair);
  Value call(const Twine &name, Type type, ValueRange operands) {
    return LLVM::CallIntrinsicOp::create(
               *this, type, getStringAttr("llvm.nvvm." + name), operands)
        .getResult(0);
  }
  Value widenOnChip(Value small, StringRef name);
  Value narrowOnChip(Value single, Type type, StringRef name);

  VectorType shape;
  bool hasInstructions;
  /// Whether no value is past the largest of the result.
  bool isClamped = false;
};
} // namespace

//===----------------------------------------------------------------------===//
// With integer arithmetic
//===----------------------------------------------------------------------===//

/// Gives the exact `f32`.
Value Converter::widen(Value small) {
  Format from(small.getType()), to(getF32Type());
  Value bits = castTo<arith::ExtUIOp>(getI32Type(), toBits(small));
  if (!from.hasSign) {
    Value power = apply<arith::ShLIOp>(bits, to.fractionBits);
    power = apply<arith::MaxUIOp>(power, uint64_t(1) << (to.fractionBits - 1));
    return castTo<arith::BitcastOp>(
        getF32Type(), select(compare(Predicate::eq, bits, from.notANumber()),
                             to.notANumber(), power));
  }
  Value magnitude = apply<arith::AndIOp>(bits, from.sign - 1);
  Value normal = apply<arith::AddIOp>(
      apply<arith::ShLIOp>(magnitude, to.fractionBits - from.fractionBits),
      uint64_t(from.minExponent - to.minExponent) << to.fractionBits);
  Value count = castTo<arith::UIToFPOp>(getF32Type(), magnitude);
  Value subnormal = arith::MulFOp::create(
      *this, count,
      real(getF32Type(),
           std::ldexp(1.0, from.minExponent - int(from.fractionBits))));
  Value result = select(
      compare(Predicate::ult, magnitude, uint64_t(1) << from.fractionBits),
      toBits(subnormal), normal);
  if (from.hasNaN)
    result = select(from.hasOneZero
                        ? compare(Predicate::eq, bits, from.sign)
                        : compare(Predicate::ugt, magnitude, from.largest()),
                    to.notANumber(), result);
  if (APFloat::semanticsHasInf(from.semantics))
    result = select(compare(Predicate::eq, magnitude, from.overflow()),
                    to.overflow(), result);
  Value sign = apply<arith::ShLIOp>(apply<arith::AndIOp>(bits, from.sign),
                                    to.width - from.width);
  return castTo<arith::BitcastOp>(getF32Type(),
                                  arith::OrIOp::create(*this, result, sign));
}

/// Rounds an `f32` or `f64` to the nearest value, and ties to an even one.
Value Converter::narrow(Value wide, Type type) {
  Format from(wide.getType()), to(type);
  Type element = getElementTypeOrSelf(wide);
  Value bits = toBits(wide),
        magnitude = apply<arith::AndIOp>(bits, from.sign - 1);
  unsigned dropped = from.fractionBits - to.fractionBits;
  Value isOdd =
      to.hasSign
          ? apply<arith::AndIOp>(apply<arith::ShRUIOp>(magnitude, dropped), 1)
          : integer(bits, 1);
  Value rounded = arith::AddIOp::create(
      *this,
      apply<arith::AddIOp>(magnitude, (uint64_t(1) << (dropped - 1)) - 1),
      isOdd);
  // An exponent alone has no subnormals, so its least exponent is encoded as 0.
  int64_t rebias = int64_t(to.minExponent - from.minExponent + !to.hasSign) *
                   (int64_t(1) << to.fractionBits);
  Value result =
      apply<arith::SubIOp>(apply<arith::ShRUIOp>(rounded, dropped), rebias);

  Value absolute = castTo<arith::BitcastOp>(element, magnitude);
  auto isBelow = [&](double limit) {
    return arith::CmpFOp::create(*this, arith::CmpFPredicate::OLT, absolute,
                                 real(element, limit));
  };
  if (to.hasSign) {
    // Adding a number whose last place is the subnormals' step rounds to it.
    Value anchor =
        real(element, std::ldexp(1.0, to.minExponent + int(dropped)));
    Value steps = arith::SubIOp::create(
        *this, toBits(arith::AddFOp::create(*this, absolute, anchor)),
        toBits(anchor));
    result = select(isBelow(std::ldexp(1.0, to.minExponent)), steps, result);
  } else {
    result = select(isBelow(std::ldexp(1.5, to.minExponent)), 0, result);
  }
  result = select(compare(Predicate::ugt, result, to.largest()), to.overflow(),
                  result);
  result = select(compare(Predicate::ugt, magnitude, from.overflow()),
                  to.notANumber(), result);
  if (to.hasSign) {
    Value sign = apply<arith::AndIOp>(
        apply<arith::ShRUIOp>(bits, from.width - to.width), to.sign);
    if (to.hasOneZero)
      sign = select(compare(Predicate::eq, result, 0), 0, sign);
    result = arith::OrIOp::create(*this, result, sign);
  }
  return castTo<arith::BitcastOp>(
      type, castTo<arith::TruncIOp>(getIntegerType(to.width), result));
}

//===----------------------------------------------------------------------===//
// With cvt
//===----------------------------------------------------------------------===//

Value Converter::byPairs(Value value, Type element,
                         function_ref<Value(Value)> convertPair) {
  int64_t count = shape ? shape.getNumElements() : 1;
  auto flat = VectorType::get(count, getElementTypeOrSelf(value));
  value = shape ? createOrFold<vector::ShapeCastOp>(flat, value)
                : createOrFold<vector::BroadcastOp>(flat, value);
  auto convertAt = [&](int64_t k) {
    return convertPair(vector::ShuffleOp::create(
        *this, value, value, ArrayRef<int64_t>{k, std::min(k + 1, count - 1)}));
  };
  SmallVector<Value> results;
  for (int64_t k = 0; k < count;) {
    Value part = convertAt(k);
    // The back end takes bytes apart, unless it gets a register full of them.
    if (element.isInteger(8) && k + 4 <= count) {
      SmallVector<Value> halves{part, convertAt(k + 2)};
      for (Value &half : halves)
        half = LLVM::BitcastOp::create(*this, getI16Type(), half);
      part = LLVM::BitcastOp::create(
          *this, VectorType::get(4, element),
          createAssembly(*this, getLoc(), getI32Type(), "mov.b32 $0, {$1, $2};",
                         "=r,h,h", halves));
    }
    int64_t size = cast<VectorType>(part.getType()).getNumElements();
    for (int64_t own = 0; own < size && k < count; ++own, ++k)
      results.push_back(vector::ExtractOp::create(*this, part, own));
  }
  return shape ? vector::FromElementsOp::create(*this, shape.clone(element),
                                                results)
               : results.front();
}

/// Gives the exact `f16`.
Value Converter::widenOnChip(Value small, StringRef name) {
  return byPairs(toBits(small), getF16Type(), [&](Value pair) {
    Value packed = LLVM::BitcastOp::create(*this, getI16Type(), pair);
    return call(name + ".to.f16x2.rn", VectorType::get(2, getF16Type()),
                packed);
  });
}

Value Converter::narrowOnChip(Value single, Type type, StringRef name) {
  Value bits = byPairs(single, getI8Type(), [&](Value pair) -> Value {
    Value lower = vector::ExtractOp::create(*this, pair, 0);
    Value upper = vector::ExtractOp::create(*this, pair, 1);
    return LLVM::BitcastOp::create(
        *this, VectorType::get(2, getI8Type()),
        call("ff.to." + name + ".rn", getI16Type(), {upper, lower}));
  });
  if (isClamped)
    return castTo<arith::BitcastOp>(type, bits);
  // The instruction saturates, but `arith` overflows to the next code.
  Format to(type);
  APFloat largest = APFloat::getLargest(to.semantics);
  double limit = largest.convertToDouble() +
                 std::ldexp(0.5, ilogb(largest) - int(to.fractionBits));
  Value absolute = castTo<arith::BitcastOp>(
      getF32Type(), apply<arith::AndIOp>(toBits(single), INT32_MAX));
  Value overflows = arith::CmpFOp::create(
      *this,
      to.largest() % 2 ? arith::CmpFPredicate::OGE : arith::CmpFPredicate::OGT,
      absolute, real(getF32Type(), limit));
  return castTo<arith::BitcastOp>(
      type, arith::AddIOp::create(
                *this, bits, castTo<arith::ExtUIOp>(getI8Type(), overflows)));
}

namespace {
/// A minimum or maximum with a constant.
struct Clamp {
  static std::optional<Clamp> match(Value value) {
    using namespace arith;
    Operation *op = value.getDefiningOp();
    APFloat bound(0.0);
    if (!isa_and_present<MinNumFOp, MaxNumFOp, MinimumFOp, MaximumFOp>(op))
      return std::nullopt;
    for (unsigned k = 0; k < 2; ++k)
      if (matchPattern(op->getOperand(k), m_ConstantFloat(&bound)) &&
          bound.isFinite())
        return Clamp{op->getOperand(1 - k), bound.convertToDouble(),
                     isa<MinNumFOp, MinimumFOp>(op),
                     isa<MinNumFOp, MaxNumFOp>(op) &&
                         !bitEnumContainsAll(cast<ArithFastMathInterface>(op)
                                                 .getFastMathFlagsAttr()
                                                 .getValue(),
                                             FastMathFlags::nnan)};
    return std::nullopt;
  }

  Value input;
  double bound;
  bool isUpper, replacesNaN;
};
} // namespace

Value Converter::dropClamps(Value value, Type type) {
  if (!hasInstructions || !isa<Float8E4M3FNType, Float8E5M2Type>(type) ||
      Format(value.getType()).width > 32)
    return value;
  double largest =
      APFloat::getLargest(Format(type).semantics).convertToDouble();
  std::optional<Clamp> outer = Clamp::match(value),
                       inner =
                           outer ? Clamp::match(outer->input) : std::nullopt;
  isClamped =
      inner && inner->isUpper != outer->isUpper &&
      std::max(std::abs(inner->bound), std::abs(outer->bound)) <= largest;
  auto isImplied = [&](const Clamp &own) {
    return own.bound == (own.isUpper ? largest : -largest);
  };
  if (!isClamped || !isImplied(*outer) ||
      (outer->replacesNaN && !inner->replacesNaN))
    return value;
  return isImplied(*inner) && !inner->replacesNaN ? inner->input : outer->input;
}

Value Converter::convert(Value value, Type type) {
  auto nameOf = [&](Type element) -> StringRef {
    if (hasInstructions && isa<Float8E4M3FNType, Float8E5M2Type>(element))
      return isa<Float8E5M2Type>(element) ? "e5m2x2" : "e4m3x2";
    return "";
  };
  if (Type from = getElementTypeOrSelf(value); isSmall(from))
    value =
        nameOf(from).empty() ? widen(value) : widenOnChip(value, nameOf(from));
  Type from = getElementTypeOrSelf(value);
  if (from == type)
    return value;
  if (from.getIntOrFloatBitWidth() < 32)
    return convert(castTo<arith::ExtFOp>(getF32Type(), value), type);
  if (isSmall(type))
    return from.isF32() && !nameOf(type).empty()
               ? narrowOnChip(value, type, nameOf(type))
               : narrow(value, type);
  return type.getIntOrFloatBitWidth() < 32
             ? castTo<arith::TruncFOp>(type, value)
             : castTo<arith::ExtFOp>(type, value);
}

static LogicalResult lower(Operation *op) {
  using namespace arith;
  if (!isa<ExtFOp, TruncFOp, SIToFPOp, UIToFPOp, FPToSIOp, FPToUIOp>(op))
    return success();
  Value value = op->getOperand(0);
  Type from = getElementTypeOrSelf(value),
       to = getElementTypeOrSelf(op->getResult(0));
  if (!isSmall(from) && !isSmall(to))
    return success();
  auto truncation = dyn_cast<TruncFOp>(op);
  if (truncation &&
      (from.getIntOrFloatBitWidth() > 64 ||
       truncation.getRoundingmode().value_or(RoundingMode::to_nearest_even) !=
           RoundingMode::to_nearest_even))
    return emitError(op->getLoc())
           << "'arith.truncf' to " << to
           << " is only lowered from up to 64 bits, and with the rounding mode "
              "to_nearest_even";

  Converter converter(op);
  auto redo = [&](Value operand, Type element) {
    return converter
        .create(OperationState(op->getLoc(), op->getName(), operand,
                               converter.shaped(element)))
        ->getResult(0);
  };
  if (truncation)
    value = converter.dropClamps(value, to);
  // An integer that an `f32` rounds overflows all but a bare exponent.
  if (isa<SIToFPOp, UIToFPOp>(op))
    value = redo(value, Format(to).hasSign ? Type(converter.getF32Type())
                                           : converter.getF64Type());
  value = isa<FloatType>(to)
              ? converter.convert(value, to)
              : redo(converter.convert(value, converter.getF32Type()), to);
  op->getResult(0).replaceAllUsesWith(value);
  op->erase();
  return success();
}

namespace {
struct LowerSmallFloatsPass
    : layout::detail::impl::LowerSmallFloatsPassBase<LowerSmallFloatsPass> {
  void runOnOperation() override {
    if (getOperation()
            .walk([](Operation *op) { return WalkResult(lower(op)); })
            .wasInterrupted())
      signalPassFailure();
  }
};
} // namespace
