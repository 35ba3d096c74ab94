//===- RecipeWriter.h - From sums of quotients to layouts -------*- C++ -*-===//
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

#ifndef LAYOUT_LIB_DIALECT_RAISING_RECIPEWRITER_H
#define LAYOUT_LIB_DIALECT_RAISING_RECIPEWRITER_H

#include "Dialect/Analysis/Loops/Loops.h"
#include "Dialect/Analysis/Memory/IndexForms.h"
#include "Dialect/Raising/Recipe.h"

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
  /// For the dividends in those sizes.
  DividendBounds dividends;
  /// The greatest value of the sum that is emitted, if it is not negative.
  std::optional<int64_t> max;
  /// Whether the result is surely used, so that no divisor in it is 0.
  bool isUsed = false;

  void add(const Form &value, const Form &size);
  /// Adds what the conditions of the branches around `op` say.
  void addGuards(Operation *op, IndexForms &forms);
};

struct WrittenRecipe {
  Recipe recipe;
  /// Whether all of the sum became layouts.
  bool isWhole;
};

/// Steps that give `form` at a place where `bounds` hold.
WrittenRecipe writeRecipe(IndexForms &forms, const Loops &loops,
                          const Form &form, LocalBounds bounds);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_RAISING_RECIPEWRITER_H
