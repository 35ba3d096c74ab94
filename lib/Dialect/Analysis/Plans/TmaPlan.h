//===- TmaPlan.h - Tensor maps and TMA copies -------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_TMAPLAN_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_TMAPLAN_H

#include "Algebra/Gpu/TensorMaps.h"
#include "Dialect/Analysis/Layouts/Evaluation.h"

namespace mlir::layout::detail {

/// The fields of the descriptor that `layout.tensor_map` makes.
struct MapPlan {
  Box box;
  Entries dimensions;
  Leaf offset;
  /// Whether the buffer is known to be aligned.
  bool isAligned;
  /// A copy that stores through it, if its rows may end inside a chunk.
  std::optional<Location> overwritingStore;
};
Error planTensorMap(Evaluation &evaluation, Operation *map);

/// How a TMA copy is issued: its box, and where the tile begins on each side.
struct TmaPlan {
  Box box;
  /// In the global tensor, for each dimension of the box.
  SmallVector<SignedLeaf, 5> corner;
  /// In shared memory.
  Leaf offset;
};
Error planTmaCopy(Evaluation &evaluation, Operation *copy);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_TMAPLAN_H
