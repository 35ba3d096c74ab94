//===- Planning.h - What raising will do ------------------------*- C++ -*-===//
//
// Each access is planned on its own. Then the planner follows what the program
// will still need, and plans a layout for each division that it meets. It keeps
// a value as it is if a later proof may rest on how it was computed: the leaves
// of a layout, and what affine ops take as symbols. An access that looks
// through a division which stays is then weighed against one that uses its
// result.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_RAISING_PLANNING_H
#define LAYOUT_LIB_DIALECT_RAISING_PLANNING_H

#include "Dialect/Raising/LoopSplitting.h"
#include "Dialect/Raising/Raising.h"
#include "Dialect/Raising/Recipe.h"

namespace mlir::layout::detail {

/// It marks the ops that only remain so that their results can be compared.
constexpr StringLiteral originalMark = "layout.original";

/// The ops under `root`, in order, that layouts can stand beside.
SmallVector<Operation *> findRaisableOps(Operation *root);

struct SplitPlan {
  /// A vector that is worth raising, once it is in pieces of rows.
  struct Vector {
    Operation *op;
    uint64_t width;
  };
  std::vector<Vector> vectors;
  LoopSplits loops;
};
SplitPlan planSplits(Operation *root, RaiseOptions options);

struct RaisingPlan {
  struct Access {
    Operation *op;
    /// Among those that `describeAccesses` gives.
    size_t number;
    /// The access goes to its flat buffer, at the offset.
    Value root;
    Recipe offset;
    /// Whether that buffer is one of the options' `smallBuffers`.
    bool isSmall;
  };
  struct Remark {
    Location loc;
    std::string text;
    /// The op that it says stays, if any.
    Operation *obstacle;
  };

  std::vector<Access> accesses;
  std::vector<std::pair<OpResult, Recipe>> values;
  /// The ops that nothing will use any more.
  std::vector<Operation *> unused;
  std::vector<Remark> remarks;
  /// Whether an earlier run has left originals, which may use those ops.
  bool hasOriginals = false;
};
RaisingPlan planRaising(Operation *root, RaiseOptions options);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_RAISING_PLANNING_H
