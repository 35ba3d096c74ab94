//===- Teams.h - The threads that exchange values ---------------*- C++ -*-===//
//
// The threads of a thread-value layout are a *team*. A block may have several,
// and threads that are in none. Which they are follows from the index of the
// thread: `%id - 128` with a layout of 256 threads makes one team from thread
// 128 on, and `%id mod 32` makes each warp one.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_TEAMS_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_TEAMS_H

#include "Dialect/Analysis/Layouts/Evaluation.h"
#include "Dialect/Analysis/Threads/Thread.h"
#include "mlir/IR/Dominance.h"

namespace mlir::layout::detail {

/// `count` teams of `size` threads, one after the other from `first` on.
struct Teams {
  Dim3 block = {};
  int64_t first = 0, size = 0, count = 0;

  bool isWholeBlock() const { return size == block[0] * block[1] * block[2]; }
  /// Each of their warps as a team.
  Teams toWarps() const {
    int64_t start = first / 32 * 32;
    return {block, start, 32, (first + size * count - start + 31) / 32};
  }
  auto getKey() const { return std::tuple(first, size, count); }
};

class TeamFinder {
public:
  explicit TeamFinder(Evaluation &evaluation) : evaluation(evaluation) {}

  /// Unless the block around `op` is known to end in a part of one.
  bool hasWholeWarps(Operation *op);
  Expected<Teams> find(Operation *op, Value thread, int64_t size);
  /// The first of the named barriers, one for each team, that nothing else in
  /// the kernel uses. None for a team that is the block, or within a warp.
  Expected<std::optional<int64_t>> findBarriers(Operation *op,
                                                const Teams &teams);

private:
  struct Barriers {
    /// One bit for each.
    uint32_t taken = 0;
    std::map<std::tuple<int64_t, int64_t, int64_t>, int64_t> ofTeams;
  };

  std::optional<Dim3> findBlock(Operation *op);
  bool climbCalls(Operation *op, function_ref<bool(Operation *)> goesOn);
  /// Unless a branch is certain to keep the thread out.
  bool mayReach(Operation *op, Thread &thread);
  bool isReachedByWholeWarps(Operation *op);

  Evaluation &evaluation;
  DominanceInfo dominance;
  DenseMap<Operation *, std::optional<Dim3>> blocks;
  DenseMap<Operation *, Barriers> barriers;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_TEAMS_H
