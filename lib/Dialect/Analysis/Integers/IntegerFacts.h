//===- IntegerFacts.h - What is known of a machine integer ------*- C++ -*-===//
//
// A fact is a range and a divisor. If x is from 0 to 7, then `x * 4 + 8` is
// from 8 to 36 and a multiple of 4. Arithmetic wraps, and a wrapped result only
// keeps the powers of two of its divisor.
//
// test/unit/IntegerFactsTest.cpp checks each rule on every value of its
// operands.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_INTEGERFACTS_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_INTEGERFACTS_H

#include "llvm/IR/ConstantRange.h"

namespace mlir::layout::detail {

/// Facts about an integer of 1 to 64 bits.
class IntegerFacts {
public:
  /// An empty range, which only an undefined op has, counts as unknown.
  explicit IntegerFacts(const llvm::ConstantRange &range,
                        uint64_t multiple = 1);
  static IntegerFacts unknown(unsigned width = 64);
  static IntegerFacts constant(int64_t value, unsigned width = 64);
  /// Both bounds are signed and included.
  static IntegerFacts between(int64_t min, int64_t max, unsigned width = 64);

  const llvm::ConstantRange &getRange() const { return range; }
  /// It divides the signed value, and is 0 only for the value 0.
  uint64_t getMultiple() const { return multiple; }
  unsigned getWidth() const { return range.getBitWidth(); }
  int64_t getMin() const { return range.getSignedMin().getSExtValue(); }
  int64_t getMax() const { return range.getSignedMax().getSExtValue(); }
  std::optional<int64_t> getConstant() const;
  bool isWithin(int64_t min, int64_t max) const {
    return getMin() >= min && getMax() <= max;
  }
  /// Whether an `i32` holds it, with or without a sign.
  bool isNarrow() const {
    return isWithin(INT32_MIN, INT32_MAX) || isWithin(0, UINT32_MAX);
  }

  /// What holds of a value that has one of the two facts, or both.
  IntegerFacts join(const IntegerFacts &other) const;
  IntegerFacts meet(const IntegerFacts &other) const;
  /// After a truncation, or an extension with the sign or with zeros.
  IntegerFacts resize(unsigned width, bool isSigned) const;

private:
  llvm::ConstantRange range;
  uint64_t multiple;
};

/// The operations of `arith`, and `Mod` of affine maps. `U` is unsigned.
enum class Binary : uint8_t {
  Add,
  Sub,
  Mul,
  Div,
  DivU,
  CeilDiv,
  CeilDivU,
  FloorDiv,
  Rem,
  RemU,
  Mod,
  And,
  Or,
  Xor,
  Shl,
  Shr,
  ShrU,
  Min,
  MinU,
  Max,
  MaxU,
};

/// Overflows that give poison, as an op's flags say.
struct NoWrap {
  bool isSigned = false, isUnsigned = false;
};

/// Facts about `a op b` wherever it is defined.
IntegerFacts infer(Binary op, const IntegerFacts &a, const IntegerFacts &b,
                   NoWrap noWrap = {});

/// Facts about the counter in the body of a loop.
IntegerFacts inferCounter(const IntegerFacts &lower, const IntegerFacts &upper,
                          const IntegerFacts &step, bool isUnsigned);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_INTEGERFACTS_H
