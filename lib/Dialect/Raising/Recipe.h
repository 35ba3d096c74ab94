//===- Recipe.h - An index that is yet to be emitted ------------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_RAISING_RECIPE_H
#define LAYOUT_LIB_DIALECT_RAISING_RECIPE_H

#include "layout/Algebra/Layout.h"
#include "mlir/IR/Builders.h"

namespace mlir::layout::detail {

/// The steps that compute an `index` from values of the program. Writing one
/// changes no IR, and emitting one asks nothing about it.
class Recipe {
public:
  /// The position of a step.
  using Id = unsigned;

  struct Step {
    enum Kind {
      Constant,
      /// `value`, extended with its sign.
      Input,
      /// Field `number` of the memref `value`.
      Field,
      /// Its operand, which is from 0 to `number`.
      Bounded,
      Add,
      Mul,
      /// Of two counts. Where the product has more than 64 bits, all are set.
      SaturatingMul,
      /// These three are unsigned.
      Div,
      Min,
      Max,
      /// `layout`, with one operand for each mode.
      Apply,
      /// Of an index, then some extents, and as many strides.
      ApplyDynamic,
    };
    Kind kind;
    SmallVector<Id, 2> operands = {};
    int64_t number = 0;
    Value value = {};
    std::optional<Layout> layout = {};
  };

  Id add(Step step) {
    steps.push_back(std::move(step));
    return steps.size() - 1;
  }
  void setResult(Id id) { result = id; }
  Id getResult() const { return result; }
  const Step &operator[](Id id) const { return steps[id]; }

  /// Whether a step that the result needs is such.
  bool has(function_ref<bool(const Step &)> isWanted) const;
  /// The values that it reads.
  SmallVector<Value> getInputs() const;
  Value emit(OpBuilder &builder, Location loc) const;

private:
  /// In order.
  SmallVector<Id> findNeeded() const;

  std::vector<Step> steps;
  Id result = 0;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_RAISING_RECIPE_H
