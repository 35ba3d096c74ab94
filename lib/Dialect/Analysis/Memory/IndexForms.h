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
// they come out the same. Raising/RecipeWriter.h turns such a sum into a
// layout.
//
// Divisors and coefficients may have run-time factors, such as the sizes of a
// memref. A form is exact as an integer: an op that may wrap, or a division of
// what may be negative, is left opaque.
//
// Two values may be the same polynomial and still differ in what is known of
// them: `n * n` is below 2^31 only where an `i32` product with `nsw` is used.
// So the tables that number dividends and quotients hold no bound. Bounds
// travel in the form of each value, and come from its own operands alone, as
// they are where its op stands.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_MEMORY_INDEXFORMS_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_MEMORY_INDEXFORMS_H

#include "Dialect/Analysis/Integers/IntegerAnalysis.h"
#include "Dialect/Analysis/Integers/Roundings.h"
#include "Dialect/Analysis/Memory/IndexPromises.h"
#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "Dialect/Analysis/Memory/Polynomial.h"
#include <deque>

namespace mlir::layout::detail {

/// The greatest value of some dividends, by their numbers. None is negative.
using DividendBounds = std::map<unsigned, int64_t>;

/// A polynomial that equals a machine integer, and what is known of that
/// wherever the integer is not poison.
struct Form {
  Polynomial sum;
  int64_t min = INT64_MIN, max = INT64_MAX;
  /// For every dividend in the sum, at any depth, and for each other factor
  /// that is known to be a count here.
  DividendBounds dividends = {};

  static Form constant(int64_t value) { return {value, value, value}; }
};

Form operator+(const Form &a, const Form &b);
Form operator*(const Form &a, const Form &b);
Form operator-(const Form &a, const Form &b);

struct Factor {
  enum Kind {
    /// An integer that is not looked into.
    Opaque,
    /// Of the memref `value`: its offset, a size or a stride, as numbered by
    /// `IntegerAnalysis`.
    Field,
    /// `dividend / divisor`, rounded down.
    Quotient,
  };
  Kind kind;
  Value value = {};
  unsigned field = 0;
  unsigned dividend = 0;
  Term divisor = {};
  /// How deeply quotients nest in it.
  unsigned depth = 0;
};

/// Where the elements of a memref lie. They are all elements of `root` too.
struct Placement {
  Value root;
  Form offset;
  SmallVector<Form> sizes, strides;
};

/// Results are cached, so the program must not change while this lives.
class IndexForms {
public:
  /// An access is undefined if its index is poison, so there overflow flags
  /// hold. A value that may go unused needs a form that holds in any case.
  enum Overflow { IsUndefined, Wraps };

  IndexForms(Operation *root, Overflow overflow,
             IntegerAnalysis::Given given = nullptr);

  /// From here on an operand has the bounds that guards and accesses give it
  /// at its op. This and `keepOpaque` have to come before any question.
  void readAtPlaces();
  void keepOpaque(DenseSet<Value> values) { closed = std::move(values); }

  Form read(Value value, unsigned depth = 0);
  Form readAt(Value value, Operation *place, unsigned depth = 0);
  /// `form`, where it is known to be from `min` to `max`.
  Form restrict(Form form, int64_t min, int64_t max = INT64_MAX);
  /// One for each dimension of the memref.
  SmallVector<Form> readIndices(const MemoryAccess &access);
  /// For a strided memref.
  const Placement &place(Value memref, unsigned depth = 0);

  const Factor &getFactor(unsigned number) const { return factors[number]; }
  const Polynomial &getDividend(unsigned number) const {
    return dividends[number];
  }
  unsigned numberDividend(const Polynomial &sum);
  /// `dividend / divisor` as one factor.
  Polynomial makeQuotient(unsigned dividend, const Term &divisor);
  /// The range of a factor, where `bounds` hold.
  Form boundFactor(unsigned number, const DividendBounds &bounds);
  /// The range of a sum, term by term.
  Form bound(const Polynomial &sum, const DividendBounds &bounds);
  IntegerAnalysis &getAnalysis() { return analysis; }
  bool hasDivision(const Polynomial &sum) const;

  /// Whether `op` is arithmetic that a form may stand for.
  static bool isArithmetic(Operation *op);
  /// Whether it picks one of some integers. Facts may say which.
  static bool isChoice(Operation *op);
  /// Why a division in `sum` stays opaque, and the op that has it.
  std::optional<std::pair<Operation *, StringRef>>
  findObstacle(const Polynomial &sum) const;

private:
  Form readMixed(OpFoldResult integer, unsigned depth);
  Form readOpaque(Value value, unsigned field = 0);
  Form readAffine(AffineExpr expression, ValueRange operands,
                  unsigned dimensions, Operation *place, unsigned depth);
  Form readResult(OpResult result, unsigned depth);
  Form readBinary(const BinaryForm &form, Operation *op, unsigned depth);
  Form readChoice(Operation *op, unsigned depth);

  // In Placements.cpp.
  Placement placeRoot(Value memref, unsigned depth);
  Placement placeView(Operation *view, Placement source, unsigned depth);

  Form divide(const Form &a, const Form &b);
  Form divideUp(const Form &a, const Form &b);
  Form remainder(const Form &a, const Form &b);
  /// Takes note of `whole`, which is not negative, as a dividend in `result`.
  unsigned addDividend(const Form &whole, Form &result);
  void keepOwnDividends(Form &form) const;
  /// The result of an affine op, or invalid if it may not have one.
  Form unlessWrapped(const Form &form) const;
  Form refuse(StringRef why);
  unsigned findDepth(const Polynomial &sum) const;

  IntegerAnalysis analysis;
  IndexPromises promises;
  DenseSet<Value> closed;
  Overflow overflow;
  std::deque<Factor> factors;
  std::deque<Polynomial> dividends;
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
