//===- Loops.h - How often each block runs ----------------------*- C++ -*-===//
//
// Loops of `scf` and `affine`, and those that `cf` branches make, in one form.
// Nothing here bears on what a program computes, only on which code is
// cheapest.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_LOOPS_LOOPS_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_LOOPS_LOOPS_H

#include "Dialect/Analysis/Integers/IntegerAnalysis.h"

namespace mlir::layout::detail {

/// All is found at once, so ops may be added and changed while this lives.
class Loops {
public:
  Loops(Operation *root, IntegerAnalysis &analysis);

  struct Count {
    /// An estimate, unless the bounds are constants.
    double trips;
    bool hasFixedBounds = false, hasFixedStep = false;
  };
  /// Nothing unless `value` is the counter of a loop.
  std::optional<Count> findCount(Value value) const;

  /// The loops around `block`.
  unsigned getDepth(Block *block) const;
  /// The regions, and the loops of branches, around the place of `value`.
  unsigned getLevel(Value value) const;
  /// About how often it runs for each time that its function does.
  double getFrequency(Block *block) const;
  /// The earliest block of the same region, and of no other loop, in which all
  /// of `operands` are there. It is at most a few dominators away.
  Block *findEarliest(Block *block, ValueRange operands) const;

private:
  /// Within the block's own region.
  struct Place {
    unsigned depth = 0;
    double frequency = 1;
    bool isRegionBody = false, isHeader = false;
    /// The nearest dominator that is in no other loop.
    Block *outer = nullptr;
    /// In a walk of the dominator tree.
    unsigned order = 0;
  };

  double addCount(const IntegerAnalysis::LoopBounds &bounds);
  double addCounters(Block *header, IntegerAnalysis &analysis);
  void addBranches(Region &region, IntegerAnalysis &analysis);
  /// Calls `visit` for `block` and those around it.
  void climb(Block *block, function_ref<void(const Place &)> visit) const;

  DenseMap<Value, Count> counts;
  DenseMap<Block *, Place> places;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_LOOPS_LOOPS_H
