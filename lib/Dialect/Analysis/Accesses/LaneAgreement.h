//===- LaneAgreement.h - Accesses of a whole warp ---------------*- C++ -*-===//
//
// For `ldmatrix` and `wgmma`, a lane works out the address of another lane's
// data. So the first index must count the lanes, and all else be warp-uniform.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_LANEAGREEMENT_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_LANEAGREEMENT_H

#include "Dialect/Analysis/Accesses/Slices.h"
#include "Dialect/Analysis/Threads/Uniformity.h"

namespace mlir::layout::detail {

/// The mode of the thread, the thread, and the fragment of thread 0.
struct Lanes {
  Tree mode;
  Leaf thread;
  Layout first;
};

class LaneAgreement {
public:
  explicit LaneAgreement(Evaluation &evaluation) : evaluation(evaluation) {}

  /// Fails unless each `count` threads agree on all but their first index.
  Expected<Lanes> split(const Site &site, const Slice &slice, int64_t count);
  /// What the x of the block has yet to be checked to be a multiple of, or 0.
  int64_t findAssumedLanes(Operation *op) const {
    return assumedLanes.lookup(op);
  }

private:
  Error check(const Site &site, int64_t lanes);

  Evaluation &evaluation;
  DenseMap<Operation *, int64_t> assumedLanes;
  /// By their scope and lanes.
  DenseMap<std::pair<Operation *, int64_t>, std::unique_ptr<Uniformity>>
      uniformities;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_LANEAGREEMENT_H
