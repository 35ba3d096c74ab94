//===- Dice.h - The modes that a projection keeps ---------------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_DICE_H
#define LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_DICE_H

#include "Algebra/Values/Entries.h"

namespace mlir::layout::detail {

/// The tuple of those `parts` whose entry of `projection` is not open. A bare
/// projection that keeps its part gives that part.
template <typename T>
Nested<T> keepParts(const Coordinate &projection, ArrayRef<Nested<T>> parts) {
  if (projection.isEntry() && projection[0])
    return parts.front();
  Nested<T> kept;
  for (auto [part, entry] : llvm::zip_equal(parts, projection.getEntries()))
    if (entry)
      kept.append(part);
  return kept;
}

/// `what` names `whole` in an error.
template <typename T>
Expected<Nested<T>> dice(const Nested<T> &whole, const Coordinate &projection,
                         StringRef what) {
  std::optional<std::vector<Nested<T>>> parts = whole.split(projection);
  if (!parts)
    return undefined("the projection ", withBlanks(projection),
                     " is not nested like ", what);
  return keepParts<T>(projection, *parts);
}

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_DICE_H
