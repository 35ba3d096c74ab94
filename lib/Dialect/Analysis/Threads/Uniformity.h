//===- Uniformity.h - What the threads of a team agree on -------*- C++ -*-===//
//
// A collective access computes, in each lane, an address of another lane. That
// is only right if one index counts the lanes and all else is *uniform*. And a
// barrier may only be added where all threads get to it. A *team* is the
// threads that have to agree: a warp, a warpgroup or the block.
//
// Each value gets a spread (Spread.h). One that only depends on the thread,
// such as `%thread / 32`, is evaluated for every thread of the block. One that
// control flow picks has the spread of its candidates, if the lanes agree on
// the branches (Branches.h). Loops start from what enters them, and lose
// precision until nothing changes.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_THREADS_UNIFORMITY_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_THREADS_UNIFORMITY_H

#include "Dialect/Analysis/Integers/IntegerAnalysis.h"
#include "Dialect/Analysis/Threads/Branches.h"
#include "Dialect/Analysis/Threads/Spread.h"
#include "Dialect/Analysis/Threads/Thread.h"

namespace mlir::scf {
class ForOp;
} // namespace mlir::scf

namespace mlir::layout::detail {

/// The launch or the function that `op` is in.
Operation *findThreadScope(Operation *op);
/// The size of the block in such a scope, if it is a constant.
std::optional<Dim3> findKnownBlockSize(Operation *scope);

class Uniformity {
public:
  /// As the number of lanes, it makes the block one team.
  static constexpr int64_t wholeBlock = 1024;

  /// For the values in `scope`. With `mayAssume`, an unknown x of the block is
  /// taken to be a multiple of the lanes.
  Uniformity(Operation *scope, IntegerAnalysis &analysis, int64_t lanes,
             bool mayAssume = false);

  /// Whether the answers only hold if x is a multiple of the lanes.
  bool assumesWholeRows() const { return assumes; }

  bool isUniform(Value value) { return rules.isUniform(solve(value)); }
  /// Whether it is the lane, plus a uniform multiple of their number.
  bool countsLanes(Value value);
  /// Whether all threads of a team get to `op` as often, if all of them enter
  /// its scope.
  bool isReachedTogether(Operation *op);

private:
  using State = std::optional<Spread>;

  /// Works out `value` and all that it depends on.
  const State &solve(Value value);
  /// What has been found of `value` so far.
  State get(Value value);
  SpreadInteger getInteger(Value value);
  bool areUniform(ValueRange values);

  // In UniformityRules.cpp.
  State compute(Value value);
  /// Nothing for a value that is no id or size of the launch.
  std::optional<State> computeId(Value value);
  bool dependsOnThreadAlone(Value value, unsigned depth = 0);
  /// Evaluates such a value in every thread.
  State tabulate(Value value);
  Spread tabulate(function_ref<int64_t(int64_t)> inThread, uint64_t multiple);

  State computeResult(OpResult result);
  State computeArithmetic(OpResult result);
  State computeAffine(OpResult result);
  SpreadInteger compute(AffineExpr expression, ValueRange operands,
                        unsigned dimensions);
  SpreadInteger getMixed(OpFoldResult integer);
  State computeApply(ApplyOp op);
  SpreadInteger sumDigits(const SpreadInteger &index,
                          ArrayRef<SpreadInteger> extents,
                          ArrayRef<SpreadInteger> strides);

  State computeCounter(scf::ForOp loop);
  State computeCarried(Value value);
  /// Whether all lanes take the same way through the regions of `op`.
  bool agreeOnRegions(Operation *op);
  bool agreeOnBranch(Operation *branch);
  /// Whether all lanes take `value` out of a loop in the same iteration.
  bool leaveTogether(Value value);

  Operation *scope;
  IntegerAnalysis &analysis;
  int64_t lanes;
  SpreadRules rules;
  Branches branches;
  /// Unless it `isKnown`, only x counts, and that only if it `hasWholeRows`.
  Dim3 blockSize{wholeBlock, 1, 1};
  bool isKnown = false, hasWholeRows = false, assumes = false;

  DenseMap<Value, State> states;
  /// What the value that is being computed has asked for.
  SmallVector<Value> asked;
  /// Whether it cannot do without one of those that has no state yet.
  bool isWaiting = false;
  DenseMap<Value, bool> ofThread;
  DenseMap<Value, Attribute> constants;
  std::vector<Thread> threads;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_THREADS_UNIFORMITY_H
