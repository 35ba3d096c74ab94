//===- Bits.h - Powers of two in an integer ---------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_VALUES_BITS_H
#define LAYOUT_LIB_ALGEBRA_VALUES_BITS_H

#include <cstdint>

namespace mlir::layout::detail {

/// The greatest power of two that divides `bits`, or 0 for 0.
constexpr uint64_t lowBit(uint64_t bits) { return bits & -bits; }

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_VALUES_BITS_H
