//===- Emptiness.h - Run-time extents that may be 0 -------------*- C++ -*-===//
//
// A static extent is positive, but a tensor may be empty, so a run-time one may
// be 0. An empty layout has no function, only a shape, and its sizes follow
// from the same formulas as ever: `(%m,8):(8,1)` in tiles of 4 rows has `%m /
// 4` tiles, also if that is none. What an algorithm requires for the sake of
// the function must then pass, and must not be taken as a fact.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_EMPTINESS_H
#define LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_EMPTINESS_H

#include "Algebra/Values/Entries.h"

namespace mlir::layout::detail {

inline Condition isNotOne(Leaf extent) {
  return mayBeZero(extent) ? unequal(extent, 1) : below(1, extent);
}

/// While it lasts, `entries` count as not empty. No leaf may be made meanwhile,
/// since it would keep the facts.
class NotEmpty {
public:
  explicit NotEmpty(ArrayRef<Entry> entries);

private:
  std::optional<SymbolContext::Scope> scope;
};

/// A condition of kind `AtMost` or `Unequal`, made to hold if `entries` are
/// empty.
Condition unlessEmpty(ArrayRef<Entry> entries, const Condition &condition);

/// `leaf`, or 0 if `entries` are empty.
Leaf zeroIfEmpty(ArrayRef<Entry> entries, Leaf leaf);

Error requireNotEmpty(ArrayRef<Entry> entries);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_EMPTINESS_H
