//===- Floats.cpp - Floating-point arithmetic -----------------------------===//

#include "Ptx/Instructions/Arithmetic/FloatModes.h"
#include "Ptx/Instructions/Families.h"
#include <cmath>

namespace mlir::layout::ptx {

/// Computes in doubles, for each element of a pair. They have more than twice
/// the bits of the narrower types, so that rounding twice does no harm.
template <double (*Function)(const Instruction &, double, double, double)>
static uint64_t computeReal(const Instruction &in, uint64_t a, uint64_t b,
                            uint64_t c, uint64_t) {
  Type element = in.type.getElement();
  uint64_t result = 0;
  for (unsigned shift = 0; shift < in.type.bits; shift += element.bits)
    result |= writeFloat(in, element,
                         Function(in, readFloat(in, element, a >> shift),
                                  readFloat(in, element, b >> shift),
                                  readFloat(in, element, c >> shift)))
              << shift;
  return result;
}

static void takeFloat(Decoder &it, unsigned sources,
                      decltype(Instruction::compute) compute) {
  it.takeRounding();
  takeFloatModes(it);
  // An approximation is given the exact value, where the ISA allows that.
  it.ignore({"approx", "full"});
  it.result.type = it.takeType();
  it.require(it.result.type.isFloat());
  it.computes(compute, SmallVector<Type, 3>(sources, it.result.type));
}

template <double (*Function)(const Instruction &, double, double, double),
          unsigned Sources>
static void real(Decoder &it) {
  takeFloat(it, Sources, computeReal<Function>);
}

#define PTX_REAL(name, ...)                                                    \
  static double name(const Instruction &in, double a, double b, double c) {    \
    return __VA_ARGS__;                                                        \
  }
PTX_REAL(add, a + b)
PTX_REAL(subtract, a - b)
PTX_REAL(multiply, a *b)
PTX_REAL(divide, a / b)
// The reciprocal of a huge divisor is flushed.
PTX_REAL(divideFast, std::fabs(b) > 0x1p126 ? a * std::copysign(0, b) : a / b)
PTX_REAL(invert, 1 / a)
PTX_REAL(root, std::sqrt(a))
PTX_REAL(inverseRoot, 1 / std::sqrt(a))
PTX_REAL(sine, std::sin(a))
PTX_REAL(cosine, std::cos(a))
PTX_REAL(logarithm, std::log2(a))
PTX_REAL(power, std::exp2(a))
PTX_REAL(hyperbolicTangent, std::tanh(a))
#undef PTX_REAL

/// An inexact sum is made odd, so that it cannot pass for a tie when it is
/// rounded again.
static double fuse(const Instruction &in, double a, double b, double c) {
  double sum = std::fma(a, b, c);
  if (in.type.mantissa == 52 || in.rounding || !std::isfinite(sum))
    return sum;
  double product = a * b, rest = std::fabs(product) > std::fabs(c)
                                     ? c - (sum - product)
                                     : product - (sum - c);
  return rest == 0 || llvm::bit_cast<uint64_t>(sum) & 1
             ? sum
             : std::nextafter(sum, rest * INFINITY);
}

template <bool IsMaximum>
static double pick(const Instruction &in, double a, double b, double) {
  if (std::isnan(a) || std::isnan(b))
    return in.mode & PassesNaN ? NAN : std::isnan(a) ? b : a;
  return (a < b || (a == b && std::signbit(a))) == IsMaximum ? b : a;
}

static uint64_t findSigns(Type type) {
  uint64_t top = uint64_t(1) << (type.bits - 1);
  return type.count == 2 ? top | top >> type.bits / 2 : top;
}

static uint64_t flushAll(const Instruction &in, uint64_t bits) {
  Type element = in.type.getElement();
  uint64_t low = flush(in, element, element.extend(bits));
  return in.type.count == 1
             ? low
             : low | flush(in, element, bits >> element.bits) << element.bits;
}

/// `count` is the question.
static uint64_t classify(const Instruction &in, uint64_t a, uint64_t, uint64_t,
                         uint64_t) {
  double value = in.type.decode(a);
  bool isSubnormal =
      value != 0 && (a >> in.type.mantissa) % (1U << in.type.exponent) == 0;
  // Zero counts as normal.
  return std::array{std::isfinite(value),
                    std::isinf(value),
                    !std::isnan(value),
                    std::isnan(value),
                    std::isfinite(value) && !isSubnormal,
                    isSubnormal}[in.count];
}

ArrayRef<Row> getFloatRows() {
  static const Row rows[] = {
      {"add", real<add, 2>},
      {"sub", real<subtract, 2>},
      {"mul", real<multiply, 2>},
      {"fma", real<fuse, 3>},
      {"mad", real<fuse, 3>},
      {"div",
       [](Decoder &it) {
         it.take("approx") ? real<divideFast, 2>(it) : real<divide, 2>(it);
       }},
      {"rcp", real<invert, 1>},
      {"sqrt", real<root, 1>},
      {"rsqrt", real<inverseRoot, 1>},
      {"sin", real<sine, 1>},
      {"cos", real<cosine, 1>},
      {"lg2", real<logarithm, 1>},
      {"ex2", real<power, 1>},
      {"tanh", real<hyperbolicTangent, 1>},
      {"min", real<pick<false>, 2>},
      {"max", real<pick<true>, 2>},
      {"abs",
       [](Decoder &it) {
         takeFloat(it, 1, PTX_VALUE(flushAll(in, a) & ~findSigns(in.type)));
       }},
      {"neg",
       [](Decoder &it) {
         takeFloat(it, 1, PTX_VALUE(flushAll(in, a) ^ findSigns(in.type)));
       }},
      {"copysign",
       [](Decoder &it) {
         takeFloat(
             it, 2,
             PTX_VALUE((a & findSigns(in.type)) | (b & ~findSigns(in.type))));
       }},
      {"testp",
       [](Decoder &it) {
         it.result.count = it.expectOne({"finite", "infinite", "number",
                                         "notanumber", "normal", "subnormal"});
         takeFloat(it, 1, classify);
       }},
  };
  return rows;
}

} // namespace mlir::layout::ptx
