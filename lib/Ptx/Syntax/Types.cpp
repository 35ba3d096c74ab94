//===- Types.cpp - The types of PTX, and their values ---------------------===//

#include "Ptx/Syntax/Types.h"
#include "llvm/ADT/bit.h"
#include "llvm/Support/MathExtras.h"
#include <cfenv>
#include <cmath>

namespace mlir::layout::ptx {

std::optional<Type> Type::find(llvm::StringRef name) {
  static constexpr std::pair<llvm::StringLiteral, Type> others[] = {
      {"pred", {Predicate, 1}},         {"f16", {Float, 16, 1, 5, 10}},
      {"f16x2", {Float, 32, 2, 5, 10}}, {"bf16", {Float, 16, 1, 8, 7}},
      {"bf16x2", {Float, 32, 2, 8, 7}}, {"tf32", {Float, 32, 1, 8, 10}},
      {"f32", {Float, 32, 1, 8, 23}},   {"f64", {Float, 64, 1, 11, 52}},
      {"e4m3", {Float, 8, 1, 4, 3}},    {"e4m3x2", {Float, 16, 2, 4, 3}},
      {"e5m2", {Float, 8, 1, 5, 2}},    {"e5m2x2", {Float, 16, 2, 5, 2}},
      {"f32x2", {Float, 64, 2, 8, 23}}};
  for (auto [spelling, type] : others)
    if (name == spelling)
      return type;
  size_t kind = llvm::StringRef("bus").find(name.take_front());
  llvm::StringRef width = name.substr(1);
  if (kind == llvm::StringRef::npos ||
      (width != "8" && width != "16" && width != "32" && width != "64"))
    return std::nullopt;
  return Type{Kind(kind), uint8_t(std::stoi(width.str()))};
}

/// e4m3 has no infinity. Its top exponent holds numbers, and one NaN.
static bool hasInfinity(Type type) { return type.exponent != 4; }

double Type::decode(uint64_t value) const {
  if (mantissa == 52)
    return llvm::bit_cast<double>(value);
  if (exponent == 8)
    return llvm::bit_cast<float>(
        uint32_t(value << (32 - bits)) &
        ~llvm::maskTrailingOnes<uint32_t>(23 - mantissa));
  unsigned top = (1U << exponent) - 1, one = 1U << mantissa;
  unsigned field = value >> mantissa & top, fraction = value & (one - 1);
  double sign = value >> (bits - 1) & 1 ? -1 : 1;
  if (field == top && (hasInfinity(*this) || fraction == one - 1))
    return sign * (fraction ? NAN : INFINITY);
  auto unit = llvm::bit_cast<double>(
      uint64_t(1023 + std::max(field, 1U) - top / 2 - mantissa) << 52);
  return sign * (field ? fraction + one : fraction) * unit;
}

uint64_t Type::encode(double value, bool saturates) const {
  // tf32 has unused bits below its mantissa.
  unsigned unused = bits - 1 - exponent - mantissa;
  if (mantissa == 52)
    return llvm::bit_cast<uint64_t>(value);
  if (std::isnan(value))
    return llvm::maskTrailingOnes<uint64_t>(bits - 1 - unused) << unused;
  if (mantissa == 23 && !saturates)
    return llvm::bit_cast<uint32_t>(float(value));

  int bias = (1 << (exponent - 1)) - 1;
  uint64_t infinity = llvm::maskTrailingOnes<uint64_t>(exponent) << mantissa;
  uint64_t largest = hasInfinity(*this) ? infinity - 1
                                        : infinity + (1U << mantissa) - 2,
           code = largest + 1;
  if (!std::isinf(value)) {
    int power = value == 0 ? 1 - bias : std::max(std::ilogb(value), 1 - bias);
    // A mantissa that rounds up to 2 carries into the exponent.
    code = (uint64_t(power + bias - 1) << mantissa) +
           uint64_t(
               std::fabs(std::nearbyint(std::ldexp(value, mantissa - power))));
    int mode = std::fegetround();
    saturates |=
        mode == FE_TOWARDZERO || mode == (value < 0 ? FE_UPWARD : FE_DOWNWARD);
  }
  code = std::min(code, saturates ? largest : largest + 1);
  return uint64_t(std::signbit(value)) << (bits - 1) | code << unused;
}

} // namespace mlir::layout::ptx
