//===- Directions.h - Where signs and axes come from ------------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_IR_DIRECTIONS_H
#define LAYOUT_LIB_DIALECT_IR_DIRECTIONS_H

#include "layout/Dialect/IR/LayoutOps.h"

namespace mlir::layout::detail {

/// A negative constant, or what one has negated or scaled. Such an operand of
/// `layout.make` needs no `signed`.
bool isVisiblyNegative(Value integer, unsigned depth = 0);
/// The same for a stride or the offset of a memref.
bool isVisiblyReversed(Value memref);

/// Tells from the ops alone that a layout is ordinary.
class OrdinaryLayouts {
public:
  /// Gives all values that control flow may pass on as a value, or none.
  using FindSources = std::function<SmallVector<Value>(Value)>;

  /// Without `findSources`, the answer must also survive later folding. Then a
  /// run-time stride or offset might turn into a negative constant.
  explicit OrdinaryLayouts(FindSources findSources = nullptr)
      : findSources(std::move(findSources)) {}

  bool contains(Value layout);

private:
  FindSources findSources;
  DenseSet<Value> known;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_IR_DIRECTIONS_H
