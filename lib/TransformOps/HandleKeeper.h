//===- HandleKeeper.h - Handles across a whole pass -------------*- C++ -*-===//
//
// Our passes tell no listener what they erase, so a handle to an op inside
// their target might dangle. While a pass runs, such handles point to
// stand-ins, and their ops carry a mark. Then each handle gets its op back, or
// loses it if the op is gone.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_TRANSFORMOPS_HANDLEKEEPER_H
#define LAYOUT_LIB_TRANSFORMOPS_HANDLEKEEPER_H

#include "mlir/Dialect/Transform/Interfaces/TransformInterfaces.h"

namespace mlir::layout::detail {

class HandleKeeper : public transform::TransformState::Extension {
public:
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(HandleKeeper)

  /// For the handles to what is inside `root`.
  HandleKeeper(transform::TransformState &state, Operation *root);

  /// Fails if a value is gone that a handle is still needed for after
  /// `current`.
  LogicalResult restore(Operation *current);

private:
  /// An op with handles to it, or to the values that it defines.
  struct Parked {
    Operation *op;
    /// It has a result for each of `values`.
    OwningOpRef<Operation *> standIn;
    SmallVector<Value> values;
  };

  Operation *root;
  std::vector<Parked> parked;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_TRANSFORMOPS_HANDLEKEEPER_H
