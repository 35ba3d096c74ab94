//===- Emptiness.cpp - Run-time extents that may be 0 ---------------------===//

#include "Algebra/Operations/Steps/Emptiness.h"
#include "Algebra/Values/Preconditions.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

NotEmpty::NotEmpty(ArrayRef<Entry> entries) {
  for (const Entry &entry : entries) {
    if (!mayBeZero(entry.extent))
      continue;
    SymbolContext &context = *entry.extent.getSymbol()->context;
    if (!scope)
      scope.emplace(context);
    for (const Symbol *factor : factorsOf(entry.extent))
      context.learn(below(0, Leaf(1, factor)));
  }
}

Leaf detail::zeroIfEmpty(ArrayRef<Entry> entries, Leaf leaf) {
  Leaf size = sizeOf(entries);
  if (!mayBeZero(size) || (mayBeZero(leaf) && proved(divides(size, leaf))))
    return leaf;
  return ifEqual(size, 0, 0, leaf);
}

Condition detail::unlessEmpty(ArrayRef<Entry> entries,
                              const Condition &condition) {
  Leaf size = sizeOf(entries);
  if (!mayBeZero(size))
    return condition;
  if (NotEmpty assumed(entries); proved(condition))
    return equal(0, 0);
  auto [relation, a, b] = condition;
  return {relation, zeroIfEmpty(entries, a),
          relation == Condition::Unequal ? ifEqual(size, 0, 1, b) : b};
}

Error detail::requireNotEmpty(ArrayRef<Entry> entries) {
  for (const Entry &entry : entries)
    if (mayBeZero(entry.extent))
      LAYOUT_CHECK(requireInputs(entry.extent, 1, "extent"));
  return Error::success();
}
