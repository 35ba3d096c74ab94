//===- Types.h - The types of PTX, and their values -------------*- C++ -*-===//

#ifndef LAYOUT_LIB_PTX_SYNTAX_TYPES_H
#define LAYOUT_LIB_PTX_SYNTAX_TYPES_H

#include "llvm/ADT/StringRef.h"
#include <cstdint>
#include <optional>

namespace mlir::layout::ptx {

struct Type {
  enum Kind : uint8_t { Bits, Unsigned, Signed, Float, Predicate };
  Kind kind = Bits;
  uint8_t bits = 64;
  /// Of a float: how many are packed in `bits`, and the fields of each.
  uint8_t count = 1, exponent = 0, mantissa = 0;

  /// The type that is spelt `name`, without the dot.
  static std::optional<Type> find(llvm::StringRef name);
  static Type get(llvm::StringRef name) { return *find(name); }

  bool isFloat() const { return kind == Float; }
  bool isSigned() const { return kind == Signed; }
  unsigned getBytes() const { return (bits + 7) / 8; }
  Type getElement() const {
    return {kind, uint8_t(bits / count), 1, exponent, mantissa};
  }
  /// A register may hold anything above the bits of the type that reads it.
  uint64_t extend(uint64_t value) const {
    unsigned unused = 64 - bits;
    return isSigned() ? uint64_t(int64_t(value << unused) >> unused)
                      : value << unused >> unused;
  }

  /// These two are for one float.
  double decode(uint64_t value) const;
  /// Rounds in the host's current mode. With `saturates`, what is too large
  /// gives the largest finite value.
  uint64_t encode(double value, bool saturates = false) const;

  friend bool operator==(Type a, Type b) {
    return a.kind == b.kind && a.bits == b.bits && a.count == b.count &&
           a.mantissa == b.mantissa;
  }
  friend bool operator!=(Type a, Type b) { return !(a == b); }
};

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_SYNTAX_TYPES_H
