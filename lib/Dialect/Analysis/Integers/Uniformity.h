//===- Uniformity.h - What the lanes of a warp agree on ---------*- C++ -*-===//
//
// A collective access computes, in each lane, an address of another lane. That
// is only right if one index counts the lanes and all else is *uniform*. A
// value is uniform if all that it is computed from is, and so are the
// conditions that chose it. One that only depends on the thread, such as
// `%thread / 32`, is instead evaluated for every thread of the block.
//
// If the size of the block is not known, its x is taken to be a multiple of the
// lanes, and the lowering checks that. A warpgroup counts as 128 lanes.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_UNIFORMITY_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_UNIFORMITY_H

#include "Dialect/Analysis/Integers/IntegerAnalysis.h"
#include "Dialect/Analysis/Integers/Thread.h"

namespace mlir::affine {
class AffineApplyOp;
} // namespace mlir::affine

namespace mlir::layout::detail {

class Uniformity {
public:
  /// For the values that `user` can see.
  Uniformity(Operation *user, IntegerAnalysis &analysis, int64_t lanes);

  /// Whether the answers only hold if x is a multiple of the lanes.
  bool assumesWholeRows() const { return assumes; }

  /// What `value` depends on that may differ within a warp, or null.
  Value findDivergence(Value value);
  /// Whether it is the lane, plus a uniform multiple of their number.
  bool countsLanes(Value value, unsigned depth = 0);

private:
  /// Whether it is an index of the thread in which lanes can differ.
  bool isThreadId(Value value) const;
  bool dependsOnThreadAlone(Value value, unsigned depth = 0);
  /// For such a value: whether it is `step * lane` more than in the first lane,
  /// and there a multiple of `multiple`.
  bool risesBy(Value value, int64_t step, int64_t multiple);
  /// Values that make `value` uniform if they are, unless nothing does.
  std::optional<SmallVector<Value>> findCauses(Value value);

  bool countsLanes(affine::AffineApplyOp op, unsigned depth);

  IntegerAnalysis &analysis;
  int64_t lanes;
  /// Unless it `isKnown`, only x counts.
  Dim3 blockSize{1024, 1, 1};
  bool isKnown = false, assumes = true;
  DenseMap<Value, bool> ofThread;
  DenseSet<Value> uniform, pending;
  bool isInLaunch = false;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_UNIFORMITY_H
