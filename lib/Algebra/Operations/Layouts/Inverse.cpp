//===- Inverse.cpp - Right and left inverses ------------------------------===//

#include "Algebra/Operations/Layouts/Complement.h"
#include "Algebra/Operations/Layouts/InverseSearch.h"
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

static Expected<Layout> invertFromRight(const Layout &layout) {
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

static Error notFound(const Layout &layout, Error error) {
  AlgebraError failure = AlgebraError::take(std::move(error));
  if (failure.kind == ErrorKind::Undefined)
    failure.kind = ErrorKind::Undecided;
  return withSubject(llvm::make_error<AlgebraError>(std::move(failure)),
                     text("could not find a left inverse of ", layout));
}

/// Reads digits back as CuTe does, where entries overlap. The digit of an entry
/// then goes up to the next stride, and the last one up to its extent.
static Expected<Layout> pickIndices(const Layout &layout) {
  Entries entries = mergeEntries(layout.getEntries());
  SmallVector<Leaf> steps = findIndexSteps(entries);
  LAYOUT_TRY(order, orderByStride(entries));
  Entries inverse, before;
  Entry previous{1, 1};
  Leaf previousStep = 0;
  for (size_t k : order) {
    const Entry &entry = entries[k];
    if (entry.stride == 0)
      continue;
    LAYOUT_CHECK(require(divides(previous.stride, entry.stride), "the stride ",
                         previous.stride, " does not divide the stride ",
                         entry.stride));
    if (!areStatic(entries)) {
      // Otherwise the result depends on which entries merge, and on ties.
      LAYOUT_CHECK(require(below(1, entry.extent), "the extent ", entry.extent,
                           " is 1, which gives the inverse another shape"));
      LAYOUT_CHECK(
          require(atMost(previous.extent * previous.stride, entry.stride),
                  "the entry ", entry, " repeats offsets"));
    } else if (Leaf span = previous.extent * previous.stride;
               proved(below(span, entry.stride))) {
      LAYOUT_CHECK(require(atMost(reachOf(before), span), "the entries up to ",
                           previous,
                           " overlap, and reach into the gap after it"));
    }
    inverse.push_back({exactDiv(entry.stride, previous.stride), previousStep});
    before.push_back(previous = entry);
    previousStep = steps[k];
  }
  inverse.push_back(
      {before.empty() ? layout.size() : previous.extent, previousStep});
  return requireFits(Layout::get(coalesceEntries(inverse)));
}

static Expected<Layout> invertFromLeft(const Layout &layout, Fit fit) {
  bool repeats =
      llvm::any_of(mergeEntries(layout.getEntries()),
                   [](const Entry &entry) { return entry.stride == 0; }) ||
      ifDefined(isInjective(layout)) == false;
  if (repeats && fit == Fit::Strict)
    return undefined(layout, " has no left inverse: it is not injective");
  Expected<Layout> inverse =
      repeats ? pickIndices(layout) : readDigitsBack(layout);
  if (inverse)
    return inverse;
  if (repeats || !layout.isStatic())
    return notFound(layout, inverse.takeError());
  llvm::consumeError(inverse.takeError());
  return searchLeftInverse(layout);
}

/// `invert` is for `layout` without its swizzle.
static Expected<Layout>
invertSwizzled(const Layout &layout, InverseKind side,
               llvm::function_ref<Expected<Layout>(const Layout &)> invert) {
  if (layout.isPlain())
    return invert(layout);
  LAYOUT_TRY(plain,
             Layout::getWithOrigin(layout.getTree(), layout.getOrigin()));
  LAYOUT_CHECK(requirePlain(plain, "the operand of an inverse"));
  if (!layout.getSwizzle())
    return invert(layout);
  LAYOUT_CHECK(requireStatic(layout, "the inverse of the swizzled"));
  LAYOUT_TRY(inverse, invert(plain));
  return moveSwizzleBehind(layout, inverse, side);
}

Expected<Layout> mlir::layout::rightInverse(const Layout &layout) {
  return invertSwizzled(layout, InverseKind::Right, invertFromRight);
}

Expected<Layout> mlir::layout::leftInverse(const Layout &layout, Fit fit) {
  return suggestingExtend(
      fit, "it then picks one of the indices of each offset", [&](Fit attempt) {
        return invertSwizzled(layout, InverseKind::Left,
                              [&](const Layout &plain) {
                                return invertFromLeft(plain, attempt);
                              });
      });
}

Expected<Layout> mlir::layout::leftInverse(const Layout &layout) {
  return leftInverse(layout, Fit::Strict);
}

/// The entries that lead from offset 0 upward, as indices.
static Expected<Tree> findPath(const Layout &layout) {
  LAYOUT_CHECK(requireOffsets(layout, "an operand of max_common_vector"));
  LAYOUT_TRY(tree, settleNesting(layout.getTree()));
  LAYOUT_TRY(forward, Layout::get(tree.map([](const Entry &entry) {
               return Entry{entry.extent, ifEqual(entry.direction.isBackward(),
                                                  0, entry.stride, 0)};
             })));
  LAYOUT_TRY(inverse, invertFromRight(forward));
  return inverse.getTree().length() == 1 ? inverse.getTree()
                                         : settleNesting(inverse.getTree());
}

Expected<Leaf> mlir::layout::maxCommonVector(const Layout &first,
                                             const Layout &second) {
  LAYOUT_TRY(a, findPath(first));
  LAYOUT_TRY(b, findPath(second));
  // Both are coalesced, so they part at the first entry in which they differ.
  Leaf common = 1;
  for (size_t k = std::min(a.length(), b.length()); k-- > 0;)
    common = ifEqual(a[k].stride, b[k].stride,
                     ifEqual(a[k].extent, b[k].extent, a[k].extent * common,
                             minimum(a[k].extent, b[k].extent)),
                     1);
  if (first.getSwizzle() == second.getSwizzle() &&
      first.getOrigin() == second.getOrigin())
    return common;
  for (const Layout *layout : {&first, &second}) {
    if (!layout->getSwizzle())
      continue;
    Leaf run = uint64_t(1) << layout->getSwizzle().getBase();
    auto [added, taken] = layout->getOrigin().getInteger();
    Leaf start = remainder(
        remainder(added, run) + minus(run, remainder(taken, run)), run);
    common = minimum(common, minus(run, start));
  }
  return common;
}
