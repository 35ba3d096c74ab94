//===- FragmentPlan.h - How register fragments move -------------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_FRAGMENTPLAN_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_FRAGMENTPLAN_H

#include "Algebra/Gpu/Pieces.h"
#include "Dialect/Analysis/Layouts/Evaluation.h"
#include "Dialect/Analysis/Plans/PackedFragments.h"

namespace mlir::layout::detail {

/// The instructions that move a register fragment, and their predicates.
struct FragmentPlan {
  /// One for each site, or one for both sites of an asynchronous copy.
  SmallVector<Transfer, 1> transfers;
  /// Of `layout.mask`.
  std::vector<Truth> mask = {};
  /// With packed elements, those of the pieces are words.
  Packing packing = {};
  /// Of a source whose rows come from a table. Its offsets leave them out.
  struct Rows {
    Fragment places;
    Leaf count, pitch;
  };
  std::optional<Rows> rows = std::nullopt;
  /// Whether an atomic store knows the space of its buffer, as `red` has to.
  bool knowsSpace = false;

  /// The pieces of a site, and which of their offsets is its own.
  std::pair<const Transfer &, size_t> ofSite(size_t site) const {
    if (transfers.size() == 1)
      return {transfers.front(), site};
    return {transfers[site], 0};
  }
};

/// For loads, stores and copies of fragments, and `layout.mask`.
Error planFragments(Evaluation &evaluation, Operation *op);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_FRAGMENTPLAN_H
