//===- Refinement.h - The steps of the paper's composition ------*- C++ -*-===//
//
// Composition tries these on every pair, dynamic ones too, and moves on if they
// fail. So they only use what is provable, and report failure without building
// a message.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_ALGEBRA_OPERATIONS_MORPHISMS_REFINEMENT_H
#define LAYOUT_LIB_ALGEBRA_OPERATIONS_MORPHISMS_REFINEMENT_H

#include "Algebra/Values/Diagram.h"
#include "Algebra/Values/Entries.h"

namespace mlir::layout::detail {

struct Obstacle {
  enum Kind { UnknownOrder, StrideNotDivisible, NeitherDivides, LeftOver };
  Kind kind;
  Leaf a, b;
};
llvm::raw_ostream &operator<<(llvm::raw_ostream &os, const Obstacle &obstacle);

/// Finds the standard representation.
std::optional<Obstacle> represent(const Tree &tree, Diagram &diagram);

/// The pieces of a mutual refinement, in their common order.
struct Pieces {
  SmallVector<Leaf, 8> extents;
  /// Entry k of each tuple is split into the pieces from `starts[k]` up to
  /// `starts[k + 1]`.
  SmallVector<unsigned, 8> firstStarts, secondStarts;

  ArrayRef<Leaf> between(ArrayRef<unsigned> starts, size_t k) const {
    return ArrayRef(extents).slice(starts[k], starts[k + 1] - starts[k]);
  }
  Tuple refine(const Tuple &tuple, ArrayRef<unsigned> starts) const {
    return tuple.graft(
        [&](size_t k) { return Tuple::bare(between(starts, k)); });
  }
};
std::optional<Obstacle> refineMutually(ArrayRef<Leaf> first,
                                       ArrayRef<Leaf> second, Pieces &pieces);

/// Splits each arrow to follow `sinks`, one subtree for each codomain entry.
Nested<Arrow> pullArrows(const Nested<Arrow> &arrows, ArrayRef<Tuple> sinks);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_OPERATIONS_MORPHISMS_REFINEMENT_H
