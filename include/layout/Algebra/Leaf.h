//===- Leaf.h - Static and dynamic integers ---------------------*- C++ -*-===//

#ifndef LAYOUT_ALGEBRA_LEAF_H
#define LAYOUT_ALGEBRA_LEAF_H

#include "llvm/ADT/Hashing.h"
#include "llvm/Support/MathExtras.h"
#include <cstdint>

namespace llvm {
class raw_ostream;
} // namespace llvm

namespace mlir::layout {
namespace detail {
struct Symbol;
} // namespace detail

/// An extent, stride or offset: a non-negative coefficient, times a symbol if
/// the value is only known at run time. Every algorithm is written over leaves,
/// so static and dynamic layouts share it. Only the dialect makes symbols.
///
/// Coefficients saturate instead of wrapping, and no layout accepts one above
/// `Leaf::max`. An overflow is thus reported exactly when it reaches a result.
class Leaf {
public:
  static constexpr uint64_t max = INT64_MAX;

  Leaf(uint64_t value = 0) : coefficient(value) {}
  Leaf(uint64_t coefficient, const detail::Symbol *symbol)
      : coefficient(coefficient), symbol(coefficient ? symbol : nullptr) {}

  bool isStatic() const { return !symbol; }
  uint64_t getValue() const {
    assert(isStatic() && "a dynamic leaf has no value yet");
    return coefficient;
  }
  uint64_t getCoefficient() const { return coefficient; }
  const detail::Symbol *getSymbol() const { return symbol; }

  /// Compares the spelling: unequal dynamic leaves may agree at run time.
  friend bool operator==(Leaf a, Leaf b) {
    return a.coefficient == b.coefficient && a.symbol == b.symbol;
  }
  friend bool operator!=(Leaf a, Leaf b) { return !(a == b); }
  friend Leaf operator*(Leaf a, Leaf b) {
    if (a.symbol || b.symbol)
      return multiplyDynamic(a, b);
    return llvm::SaturatingMultiply(a.coefficient, b.coefficient);
  }
  friend Leaf operator+(Leaf a, Leaf b) {
    if (a.symbol || b.symbol)
      return addDynamic(a, b);
    return llvm::SaturatingAdd(a.coefficient, b.coefficient);
  }
  friend llvm::hash_code hash_value(Leaf leaf) {
    return llvm::hash_combine(leaf.coefficient, leaf.symbol);
  }

private:
  static Leaf multiplyDynamic(Leaf a, Leaf b);
  static Leaf addDynamic(Leaf a, Leaf b);

  uint64_t coefficient;
  const detail::Symbol *symbol = nullptr;
};

llvm::raw_ostream &operator<<(llvm::raw_ostream &os, Leaf leaf);

} // namespace mlir::layout

#endif // LAYOUT_ALGEBRA_LEAF_H
