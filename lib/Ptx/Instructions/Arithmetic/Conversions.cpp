//===- Conversions.cpp - Conversions between types ------------------------===//

#include "Ptx/Instructions/Arithmetic/FloatModes.h"
#include "Ptx/Instructions/Families.h"
#include "llvm/Support/MathExtras.h"
#include <cmath>

namespace mlir::layout::ptx {

using Wide = __int128;

static uint64_t clampTo(Type type, Wide value) {
  return uint64_t(type.isSigned()
                      ? std::clamp<Wide>(value, llvm::minIntN(type.bits),
                                         llvm::maxIntN(type.bits))
                      : std::clamp<Wide>(value, 0, llvm::maxUIntN(type.bits)));
}

static Wide widen(Type type, uint64_t value) {
  return type.isSigned() ? Wide(int64_t(value)) : Wide(value);
}

static uint64_t convertInteger(const Instruction &in, uint64_t a, uint64_t,
                               uint64_t, uint64_t) {
  return in.mode & Saturates ? clampTo(in.type, widen(in.sources[0], a))
                             : in.type.extend(a);
}

static uint64_t convertToInteger(const Instruction &in, uint64_t a, uint64_t,
                                 uint64_t, uint64_t) {
  double value = std::nearbyint(readFloat(in, in.sources[0], a));
  if (std::isnan(value))
    return in.type.bits == 64 || in.sources[0].bits == 64
               ? in.type.extend(uint64_t(1) << (in.type.bits - 1))
               : 0;
  return clampTo(in.type, Wide(std::clamp(value, -0x1p65, 0x1p65)));
}

static uint64_t convertFromInteger(const Instruction &in, uint64_t a, uint64_t,
                                   uint64_t, uint64_t) {
  bool isNegative = in.sources[0].isSigned() && int64_t(a) < 0;
  uint64_t magnitude = isNegative ? -a : a;
  // What a double would round away has to show when it is rounded again.
  if (in.type.bits < 64 && magnitude >> 53 && magnitude % 4096 != 0)
    magnitude = magnitude >> 12 << 12 | 2048;
  // The host converts an unsigned 0 by a subtraction, which may give -0.
  if (magnitude == 0)
    return 0;
  double high = double(magnitude >> 32) * 0x1p32,
         low = double(uint32_t(magnitude));
  return writeFloat(in, in.type, isNegative ? -high - low : high + low);
}

static uint64_t convertElement(const Instruction &in, uint64_t bits) {
  double value = readFloat(in, in.sources[0].getElement(), bits);
  if (in.mode & RoundsToInteger)
    value = std::nearbyint(value);
  if (in.mode & RoundsTiesAway && value != 0)
    value = std::nextafter(value, value * INFINITY);
  return writeFloat(in, in.type.getElement(), value);
}

/// Of two sources, the first goes to the upper half.
static uint64_t convertFloat(const Instruction &in, uint64_t a, uint64_t b,
                             uint64_t, uint64_t) {
  if (in.type.count == 1)
    return convertElement(in, a);
  bool isPair = in.sources[0].count == 2;
  return convertElement(in, isPair ? a >> in.sources[0].bits / 2 : a)
             << in.type.bits / 2 |
         convertElement(in, isPair ? a : b);
}

static void decodeConversion(Decoder &it) {
  takeFloatModes(it);
  if (!it.takeRounding())
    it.result.mode |= it.takeRounding("i") ? RoundsToInteger
                      : it.take("rna")     ? RoundsTiesAway
                                           : 0;
  Type to = it.result.type = it.takeType(), from = it.takeType();
  it.require(from.count <= to.count && (to.count == 1 || from.isFloat()));
  it.computes(to.isFloat()
                  ? (from.isFloat() ? convertFloat : convertFromInteger)
                  : (from.isFloat() ? convertToInteger : convertInteger),
              SmallVector<Type, 2>(to.count > from.count ? 2 : 1, from));
}

/// Two saturated integers, below what fits of a third source.
static void decodePack(Decoder &it) {
  it.require(it.take("sat"));
  Type to = it.result.type = it.takeType(), from = it.takeType();
  it.require(to.bits <= 16 && !to.isFloat() &&
             (to.bits == 16 || it.take("b32")));
  it.computes(
      [](const Instruction &in, uint64_t a, uint64_t b, uint64_t c, uint64_t) {
        auto narrow = [&](uint64_t value) {
          return Type{Type::Bits, in.type.bits}.extend(
              clampTo(in.type, int64_t(value)));
        };
        return (c << in.type.bits | narrow(a)) << in.type.bits | narrow(b);
      },
      SmallVector<Type, 3>(to.bits == 16 ? 2 : 3, from));
}

ArrayRef<Row> getConversionRows() {
  static const Row rows[] = {
      {"cvt", decodeConversion},
      {"cvt.pack", decodePack},
  };
  return rows;
}

} // namespace mlir::layout::ptx
