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

  /// Whether an operand that is not marked may still be read with a sign.
  using MayBeSigned = std::function<bool(Value)>;

  /// This answer also survives later folding, in which a run-time stride or
  /// offset might turn into a negative constant.
  OrdinaryLayouts() = default;
  OrdinaryLayouts(FindSources findSources, MayBeSigned mayBeSigned)
      : findSources(std::move(findSources)),
        mayBeSigned(std::move(mayBeSigned)) {}

  bool contains(Value layout);

private:
  FindSources findSources;
  MayBeSigned mayBeSigned;
  DenseSet<Value> known;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_IR_DIRECTIONS_H
