//===- FormEmitter.h - From sums of quotients to layouts --------*- C++ -*-===//
//
// Where each divisor of x divides the next, the sum is a layout applied to x.
// The ratios of the divisors are its extents, and each stride is the
// coefficient plus the extent and stride before it. With x below 96,
// `8 * x - 95 * (x/12)` has the extents 12 and 8, and the strides 8 and
// -95 + 12 * 8. That is `(12,8):(8,1)`.
//
// Each dividend gives a mode of its own. A term that fits no layout, say with a
// factor of unknown sign, is added with plain arithmetic. No op that is emitted
// can fail: each extent covers all values of its index.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_VIEWS_FORMEMITTER_H
#define LAYOUT_LIB_DIALECT_VIEWS_FORMEMITTER_H

#include "Dialect/Analysis/Memory/IndexForms.h"
#include "mlir/IR/Builders.h"

namespace mlir::layout::detail {

/// What holds at one place in the program, beyond the facts of each value.
struct LocalBounds {
  struct Limit {
    int64_t max = INT64_MAX;
    /// A run-time size that the value is below.
    std::optional<Term> size;
  };
  /// These sums are from 0 to their limit.
  std::map<Polynomial, Limit> limits;
  /// The greatest value of the sum that is emitted, if it is not negative.
  std::optional<int64_t> max;
  /// Whether the result is surely used, so that no divisor in it is 0.
  bool isUsed = false;

  void add(const Form &value, const Form &size);
  /// Adds what the conditions of the branches around `op` say.
  void addGuards(Operation *op, IndexForms &forms);
};

class FormEmitter {
public:
  FormEmitter(IndexForms &forms, Operation *before, LocalBounds bounds)
      : forms(forms), builder(before), loc(before->getLoc()),
        bounds(std::move(bounds)) {}

  /// An `index` that equals `sum`.
  Value emit(const Polynomial &sum) { return emit(sum, bounds.max); }
  /// Whether all of it became layouts, and whether any did.
  bool isWhole() const { return whole; }
  bool hasLayout() const { return layouts > 0; }
  /// Erases what was emitted.
  void undo();

private:
  /// Quotients of one dividend, each divisor dividing the next.
  struct Chain {
    unsigned dividend;
    SmallVector<Term> divisors;
    SmallVector<Polynomial> coefficients;
  };
  /// The layout of a chain. Its last digit is at most `lastMax`, and below
  /// `lastSize`.
  struct Mode {
    unsigned dividend;
    SmallVector<Polynomial> extents, strides;
    std::optional<Term> lastSize;
    int64_t lastMax;
  };

  Value emit(const Polynomial &sum, std::optional<int64_t> max);
  Polynomial absorbDividends(Polynomial sum);
  SmallVector<Chain> findChains(const Polynomial &sum, Polynomial &loose);
  std::optional<Mode> findMode(const Chain &chain);
  LocalBounds::Limit findLimit(unsigned factor) const;
  bool isCount(unsigned factor) const;
  Value emitStatic(ArrayRef<Mode> modes, int64_t constant);
  Value emitDynamic(const Mode &mode);
  Value emitMode(const Mode &mode);
  Value emitDividend(unsigned number);
  Value emitPlainly(const Polynomial &sum);
  Value emitFactor(unsigned number);
  Value constant(int64_t value);

  template <typename OpT, typename... Arguments>
  OpT create(Arguments &&...arguments) {
    auto op = OpT::create(builder, loc, std::forward<Arguments>(arguments)...);
    created.push_back(op);
    return op;
  }

  IndexForms &forms;
  OpBuilder builder;
  Location loc;
  LocalBounds bounds;
  SmallVector<Operation *> created;
  DenseMap<unsigned, Value> dividends, factors;
  unsigned layouts = 0;
  bool whole = true;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_VIEWS_FORMEMITTER_H
