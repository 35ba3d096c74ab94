//===- Inverse.cpp - Right and left inverses ------------------------------===//

#include "Algebra/Operations/Steps/Emptiness.h"
#include "Algebra/Operations/Steps/LooseRuns.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Operations/Steps/StrideOrder.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Operations.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

/// For each entry, the index at which its digit first becomes 1.
static SmallVector<Leaf> findIndexSteps(ArrayRef<Entry> entries) {
  SmallVector<Leaf> steps;
  Leaf step = 1;
  for (const Entry &entry : entries) {
    steps.push_back(step);
    step = step * entry.extent;
  }
  return steps;
}

Expected<Layout> mlir::layout::rightInverse(const Layout &layout) {
  LAYOUT_CHECK(requirePlain(layout, "the operand of an inverse"));
  // Merging first would break ties between equal strides in a way that depends
  // on run-time values, so the entries are taken as they are.
  LAYOUT_TRY(tree, settleNesting(layout.getTree()));
  Entries entries(tree.getEntries());
  llvm::erase_if(entries, [](const Entry &entry) { return entry.extent == 1; });
  SmallVector<Leaf> steps = findIndexSteps(entries);
  LAYOUT_TRY(order, orderByStride(entries));

  Entries inverse;
  Leaf reached = 1;
  for (auto [rank, k] : llvm::enumerate(order)) {
    const Entry &entry = entries[k];
    // Among equal strides the first entry wins.
    for (size_t earlier : ArrayRef(order).take_front(rank)) {
      const Entry &other = entries[earlier];
      if (earlier > k)
        LAYOUT_CHECK(require(
            atMost(ifEqual(entry.stride, other.stride,
                           minimum(entry.extent, other.extent), 1),
                   1),
            "the entries ", entry, " and ", other, " have the same stride"));
    }
    inverse.push_back(
        {ifEqual(entry.stride, reached, entry.extent, 1), steps[k]});
    reached = reached * inverse.back().extent;
  }
  if (reached != layout.size())
    LAYOUT_CHECK(requireNotEmpty(entries));
  return Layout::get(coalesceEntries(inverse));
}

/// Reads each digit back from the offset, which works if each stride divides
/// the next and clears the entry before it.
static Expected<Layout> readDigitsBack(const Layout &layout) {
  Entries entries = mergeEntries(layout.getEntries());
  if (entries.size() == 1 && entries.front().stride == 1)
    return Layout::get(coalesceEntries(entries));
  SmallVector<Leaf> steps = findIndexSteps(entries);
  LAYOUT_TRY(order, orderByStride(entries));

  Entries inverse;
  Entry previous{1, 1};
  Leaf previousStep = 0;
  for (size_t k : order) {
    const Entry &entry = entries[k];
    LAYOUT_CHECK(require(below(1, entry.extent), "the extent ", entry.extent,
                         " is 1, which gives the inverse another shape"));
    LAYOUT_CHECK(require(divides(previous.stride, entry.stride), "the stride ",
                         previous.stride, " does not divide the stride ",
                         entry.stride));
    LAYOUT_CHECK(
        require(atMost(previous.extent * previous.stride, entry.stride),
                "the entry ", entry, " repeats offsets"));
    inverse.push_back({exactDiv(entry.stride, previous.stride), previousStep});
    previous = entry;
    previousStep = steps[k];
  }
  inverse.push_back({previous.extent, previousStep});
  return requireFits(Layout::get(coalesceEntries(inverse)));
}

Expected<Layout> mlir::layout::leftInverse(const Layout &layout) {
  LAYOUT_CHECK(requirePlain(layout, "the operand of an inverse"));
  Expected<Layout> inverse = readDigitsBack(layout);
  if (inverse)
    return inverse;
  AlgebraError failure = AlgebraError::take(inverse.takeError());
  if (ifDefined(isInjective(layout)) == false)
    return undefined(layout, " has no left inverse: it is not injective");
  if (failure.kind == ErrorKind::Undefined)
    failure.kind = ErrorKind::Undecided;
  return withSubject(llvm::make_error<AlgebraError>(std::move(failure)),
                     text("could not find a left inverse of ", layout));
}
