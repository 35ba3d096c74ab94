//===- TmaLowering.h - Tensor maps and TMA copies ---------------*- C++ -*-===//

#ifndef LAYOUT_LIB_CONVERSION_TMALOWERING_H
#define LAYOUT_LIB_CONVERSION_TMALOWERING_H

#include "Dialect/Analysis/Plans/TmaPlan.h"
#include "Dialect/Emission/IndexEmitter.h"

namespace mlir::layout::detail {

/// Builds the map before `op`. It keeps its type until `eraseMapTypes`.
Value lowerTensorMap(TensorMapOp op, const MapPlan &plan, IndexEmitter &indices,
                     bool checks);
/// Turns the type of every map into a pointer.
void eraseMapTypes(Operation *root);

class TmaCopies {
public:
  explicit TmaCopies(IndexEmitter &indices) : indices(indices) {}

  /// Builds the instructions before `op`, and returns the number of bytes.
  Value lower(CopyOp op, const TmaPlan &plan);

private:
  void acquire(Value map, Operation *user);

  IndexEmitter &indices;
  DenseSet<std::pair<Value, Block *>> acquired;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_CONVERSION_TMALOWERING_H
