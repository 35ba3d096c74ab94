//===- Branches.h - What the branches between blocks decide -----*- C++ -*-===//
//
// Threads that part at a branch meet again at its nearest post-dominator. The
// branch decides whether the blocks before that run. It also chooses the
// arguments of each block that two of its edges lead to, and of each loop that
// it may leave. These are the questions that the nesting answers in `scf`.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_THREADS_BRANCHES_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_THREADS_BRANCHES_H

#include "mlir/IR/Dominance.h"
#include "llvm/ADT/SetVector.h"

namespace mlir::layout::detail {

class Branches {
public:
  /// The terminators that decide whether `block` runs, or how often.
  ArrayRef<Operation *> findDeciders(Block *block);
  /// Those that decide which values its arguments get.
  ArrayRef<Operation *> findChoosers(Block *block);
  /// Those by which threads leave a loop on the way from one block to another.
  SmallVector<Operation *> findExits(Block *from, Block *to);
  /// Whether each run of `first` is followed by one of `second` before the
  /// next, and `second` never runs before `first`.
  bool goTogether(Block *first, Block *second);
  /// Null for an entry block.
  Block *findDominator(Block *block);
  DominanceInfo &getDominance() { return dominance; }

private:
  void visit(Region *region);

  DominanceInfo dominance;
  PostDominanceInfo postDominance;
  DenseSet<Region *> visited;
  DenseMap<Block *, SmallVector<Operation *, 2>> deciders, choosers;
  /// The branches that leave a loop around each block.
  DenseMap<Block *, llvm::SmallSetVector<Operation *, 2>> exits;
};

/// Whether control can return to `block` without passing `avoided`.
bool isOnCycle(Block *block, Block *avoided = nullptr);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_THREADS_BRANCHES_H
