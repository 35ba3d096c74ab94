//===- FloatModes.h - What modifiers do to a float --------------*- C++ -*-===//

#ifndef LAYOUT_LIB_PTX_INSTRUCTIONS_ARITHMETIC_FLOATMODES_H
#define LAYOUT_LIB_PTX_INSTRUCTIONS_ARITHMETIC_FLOATMODES_H

#include "Ptx/Instructions/Decoder.h"

namespace mlir::layout::ptx {

/// The bits of `Instruction::mode` in floating-point arithmetic and
/// conversions.
enum FloatMode : uint32_t {
  FlushesSubnormals = 1,
  /// To the range from 0 to 1.
  Saturates = 2,
  StaysFinite = 4,
  ClampsAtZero = 8,
  PassesNaN = 16,
  RoundsToInteger = 32,
  RoundsTiesAway = 64,
};

inline void takeFloatModes(Decoder &it) {
  for (auto [name, mode] : {std::pair("ftz", FlushesSubnormals),
                            {"sat", Saturates},
                            {"satfinite", StaysFinite},
                            {"relu", ClampsAtZero},
                            {"NaN", PassesNaN}})
    it.result.mode |= it.take(name) ? mode : 0;
}

inline uint64_t flush(const Instruction &in, Type type, uint64_t bits) {
  // Where a conversion has a half, only its single is flushed.
  bool applies = in.mode & FlushesSubnormals &&
                 (type.bits == 32 || in.type == in.sources[0]);
  uint64_t sign = uint64_t(1) << (type.bits - 1);
  return applies && (bits & (sign - 1)) >> (type.bits - 1 - type.exponent) == 0
             ? bits & sign
             : bits;
}

inline double readFloat(const Instruction &in, Type type, uint64_t bits) {
  return type.decode(flush(in, type, type.extend(bits)));
}

inline uint64_t writeFloat(const Instruction &in, Type type, double value) {
  if (in.mode & Saturates)
    value = value > 0 ? std::min(value, 1.0) : 0;
  if (in.mode & ClampsAtZero && value <= 0)
    value = 0;
  return flush(in, type, type.encode(value, in.mode & StaysFinite));
}

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_INSTRUCTIONS_ARITHMETIC_FLOATMODES_H
