//===- EmptyTensors.h - Which run-time extents may be 0 ---------*- C++ -*-===//
//
// An extent from an operand or a memref may be 0, as long as nothing needs an
// offset of that layout. Where the same block is sure to need one, the extent
// is checked to be positive instead, which also makes the code cheaper.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_LAYOUTS_EMPTYTENSORS_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_LAYOUTS_EMPTYTENSORS_H

#include "Dialect/Analysis/Layouts/Evaluation.h"

namespace mlir::layout::detail {

class EmptyTensors {
public:
  explicit EmptyTensors(Evaluation &evaluation)
      : integers(evaluation.getIntegers()) {}

  /// Takes an extent of the layout that `op` makes from `slot` of `source`.
  Error admitExtent(Operation *op, Leaf &extent, Value source,
                    unsigned slot = 0);
  Error admitExtents(Operation *op, MutableArrayRef<Datum> operands);

private:
  /// Whether the block of a layout or offset cannot do without it.
  bool isSurelyNeeded(Value value, unsigned depth = 0);

  IndexValues &integers;
  DenseMap<Value, bool> needed;
};

/// Requires the operands not to be empty, if `op` fails otherwise.
Expected<SmallVector<Datum, 1>> evaluateMaybeEmpty(Operation *op,
                                                   ArrayRef<Datum> operands);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_LAYOUTS_EMPTYTENSORS_H
