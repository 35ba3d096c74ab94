//===- IndexForms.h - The normal form of index arithmetic -------*- C++ -*-===//
//
// An index is read as a sum of *quotients* times constants. A remainder is no
// new kind of term, since `x mod m` is `x - m * (x / m)`. Dividing a quotient
// multiplies its divisor, and terms that the divisor divides pass through. So
// with x from 0 to 95, and the coordinate (x / 12, x mod 12):
//
//   in strides (12,1), the offset is  12 * (x/12) + x - 12 * (x/12) = x
//   in strides (1,8), it is           8 * x - 95 * (x/12)
//
// However the program spells these, as affine maps, as arith or through views,
// they come out the same. Views/FormEmitter.h turns such a sum into a layout.
//
// Divisors and coefficients may have run-time factors, such as the sizes of a
// memref. A form is exact as an integer: an op that may wrap, or a division of
// what may be negative, is left opaque.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_MEMORY_INDEXFORMS_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_MEMORY_INDEXFORMS_H

#include "Dialect/Analysis/Integers/IntegerAnalysis.h"
#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "Dialect/Analysis/Memory/Polynomial.h"
#include <deque>

namespace mlir::layout::detail {

/// A polynomial that equals a machine integer, and what is known of that.
struct Form {
  Polynomial sum;
  int64_t min = INT64_MIN, max = INT64_MAX;

  static Form constant(int64_t value) { return {value, value, value}; }
};

struct Factor {
  enum Kind {
    /// An integer that is not looked into.
    Opaque,
    /// Of the memref `value`: its offset, a size or a stride, as numbered by
    /// `IntegerAnalysis`.
    Field,
    /// `dividend / divisor`, rounded down. Neither is negative.
    Quotient,
  };
  Kind kind;
  int64_t min, max;
  Value value = {};
  unsigned field = 0;
  unsigned dividend = 0;
  Term divisor = {};
  /// How deeply quotients nest in it.
  unsigned depth = 0;
};

/// Where the elements of a memref lie in the buffer of `root`.
struct Placement {
  Value root;
  Polynomial offset;
  SmallVector<Form> sizes;
  SmallVector<Polynomial> strides;
  /// Whether it may reach past the elements of `root`.
  bool isReinterpreted = false;
};

/// Results are cached, and hold no reference to an op that was looked into. So
/// such ops may be erased, once no more values are read.
class IndexForms {
public:
  explicit IndexForms(Operation *root) : analysis(root) {}

  Form read(Value value, unsigned depth = 0);
  /// One for each dimension of the memref.
  SmallVector<Form> readIndices(const MemoryAccess &access);
  /// For a strided memref.
  const Placement &place(Value memref, unsigned depth = 0);

  const Factor &getFactor(unsigned number) const { return factors[number]; }
  const Form &getDividend(unsigned number) const { return dividends[number]; }
  /// The number of a form that is not negative, as a dividend.
  unsigned makeDividend(const Form &form);
  /// `dividend / divisor` as one factor.
  Polynomial makeQuotient(unsigned dividend, const Term &divisor);
  bool hasDivision(const Polynomial &sum) const;

  /// Whether `op` is arithmetic that a form may stand for.
  static bool isArithmetic(Operation *op);
  /// Why a division in `sum` stays opaque, and the op that has it.
  std::optional<std::pair<Operation *, StringRef>>
  findObstacle(const Polynomial &sum) const;

private:
  Form readMixed(OpFoldResult integer, unsigned depth);
  Form readOpaque(Value value, unsigned field = 0);
  Form readAffine(AffineExpr expression, ValueRange operands,
                  unsigned dimensions, unsigned depth);
  Form readResult(OpResult result, unsigned depth);
  Form readBinary(Binary kind, Operation *op, unsigned depth);
  Placement placeView(Operation *view, Placement source, unsigned depth);
  Form divide(const Form &a, const Form &b);
  Form remainder(const Form &a, const Form &b);
  Form refuse(StringRef why);
  unsigned findDepth(const Polynomial &sum) const;

  IntegerAnalysis analysis;
  std::deque<Factor> factors;
  std::deque<Form> dividends;
  DenseMap<Value, Form> forms;
  DenseMap<Value, std::unique_ptr<Placement>> placements;
  DenseMap<std::pair<Value, unsigned>, unsigned> opaques;
  std::map<Polynomial, unsigned> dividendNumbers;
  std::map<std::pair<unsigned, Term>, unsigned> quotients;
  DenseMap<Value, StringRef> obstacles;
  StringRef lastRefusal;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_MEMORY_INDEXFORMS_H
