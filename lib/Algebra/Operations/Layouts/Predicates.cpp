//===- Predicates.cpp - Properties of static layouts ----------------------===//

#include "Algebra/Operations/Layouts/Complement.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Operations.h"
#include <numeric>

using namespace mlir::layout;
using namespace mlir::layout::detail;

static Error requireKnown(const Layout &layout) {
  return requireStatic(layout, "the properties of");
}

static Expected<Layout> sortStatic(const Layout &layout) {
  LAYOUT_CHECK(requireKnown(layout));
  return sort(layout);
}

Expected<bool> mlir::layout::isTractable(const Layout &layout) {
  LAYOUT_CHECK(requireKnown(layout));
  if (!layout.isPlain())
    return false;
  LAYOUT_TRY(sorted, sortStatic(layout));
  ArrayRef<Entry> entries = sorted.getEntries();
  for (size_t k = 1; k < entries.size(); ++k) {
    Leaf span = entries[k - 1].extent * entries[k - 1].stride;
    if (span != 0 && !proved(divides(span, entries[k].stride)))
      return false;
  }
  return true;
}

Expected<bool> mlir::layout::isCompact(const Layout &layout) {
  if (!layout.isOrdinary()) {
    LAYOUT_CHECK(requireKnown(layout));
    if (layout.givesCoordinates())
      return false;
    LAYOUT_TRY(forward, turnForward(layout));
    return forward.shift == 0 ? isCompact(forward.layout) : false;
  }
  LAYOUT_TRY(sorted, sortStatic(layout));
  LAYOUT_TRY(needed, cosize(layout));
  if (needed != layout.size())
    return false;
  if (layout.getSwizzle())
    return isInjective(layout);
  Entries merged = mergeEntries(sorted.getEntries());
  return merged.empty() || (merged.size() == 1 && merged.front().stride == 1);
}

Expected<bool> mlir::layout::isComplementable(const Layout &layout) {
  LAYOUT_CHECK(requireKnown(layout));
  return layout.isPlain() && ifDefined(findGaps(layout.getEntries(),
                                                Fit::Strict, Padding::Refused));
}

Expected<bool> mlir::layout::isCoalesced(const Layout &layout) {
  LAYOUT_CHECK(requireKnown(layout));
  return layout.getTree() == coalesceEntries(layout.getEntries());
}

Expected<bool> mlir::layout::isNondegenerate(const Layout &layout) {
  LAYOUT_CHECK(requireKnown(layout));
  return llvm::all_of(layout.getEntries(), [](const Entry &entry) {
    return entry.extent != 1 || entry.stride == 0;
  });
}

Expected<bool> mlir::layout::isSorted(const Layout &layout) {
  LAYOUT_TRY(sorted, sortStatic(layout));
  return sorted.getEntries() == layout.getEntries();
}

Expected<bool> mlir::layout::isComplement(const Layout &first,
                                          const Layout &second) {
  LAYOUT_TRY(both, concat({first, second}));
  return isCompact(both);
}

static Error tooManyPoints(const std::string &question) {
  return fail(ErrorKind::Undecided, "could not decide whether ", question,
              ": that takes more than ", limits::points, " points");
}

/// Neither signs nor other axes bear on whether two indices meet in an axis.
static Expected<bool> isInjectiveByAxis(const Layout &layout) {
  LAYOUT_CHECK(requireKnown(layout));
  std::vector<Entries> axes(layout.getOrigin().getParts().size());
  for (const Entry &entry : layout.getEntries())
    axes[entry.direction.getAxis().value_or(0)].push_back(
        {entry.extent, entry.stride});
  for (const Entries &entries : axes) {
    LAYOUT_TRY(own, Layout::get(Tree::flat(entries)));
    LAYOUT_TRY(injective, isInjective(own));
    if (!injective)
      return false;
  }
  return true;
}

Expected<bool> mlir::layout::isInjective(const Layout &layout) {
  if (!layout.isOrdinary())
    return isInjectiveByAxis(layout);
  LAYOUT_TRY(sorted, sortStatic(layout));
  Entries entries = mergeEntries(sorted.getEntries());
  for (auto [k, a] : llvm::enumerate(entries)) {
    if (a.stride == 0)
      return false;
    // Two entries first meet at the least common multiple of their strides.
    for (const Entry &b : ArrayRef(entries).take_front(k)) {
      uint64_t common = std::gcd(a.stride.getValue(), b.stride.getValue());
      if (b.stride.getValue() / common < a.extent.getValue() &&
          a.stride.getValue() / common < b.extent.getValue())
        return false;
    }
  }
  // An entry cannot take part in a collision if it steps over all the others,
  // or stays under their common divisor.
  while (!entries.empty()) {
    ArrayRef<Entry> all = entries;
    uint64_t common = 0;
    for (const Entry &entry : all.drop_front())
      common = std::gcd(common, entry.stride.getValue());
    if (proved(atMost(reachOf(all.drop_back()), all.back().stride)))
      entries.pop_back();
    else if (proved(atMost(reachOf(all.front()), common)))
      entries.erase(entries.begin());
    else
      break;
  }
  uint64_t size = sizeOf(entries).getValue();
  if (entries.size() <= 2 || size > reachOf(entries).getValue())
    return entries.size() <= 2;
  if (size > limits::points)
    return tooManyPoints(text(layout, " is injective"));
  std::vector<uint64_t> offsets(size);
  for (uint64_t index = 0; index < size; ++index)
    offsets[index] = offsetAt(entries, index);
  llvm::sort(offsets);
  return std::adjacent_find(offsets.begin(), offsets.end()) == offsets.end();
}

Expected<bool> mlir::layout::isSameFunction(const Layout &first,
                                            const Layout &second) {
  LAYOUT_CHECK(requireKnown(first));
  LAYOUT_CHECK(requireKnown(second));
  LAYOUT_TRY(a, coalesce(first));
  LAYOUT_TRY(b, coalesce(second));
  // A swizzle is a bijection, and a function has one coalesced layout.
  if (a.size() != b.size() || a.givesCoordinates() != b.givesCoordinates())
    return false;
  if (a.getSwizzle() == b.getSwizzle())
    return a.getTree() == b.getTree() && agree(a.getOrigin(), b.getOrigin());
  uint64_t size = a.size().getValue();
  for (uint64_t index = 0; index < std::min(size, limits::points); ++index)
    if (offsetIn(a, index) != offsetIn(b, index))
      return false;
  if (size > limits::points)
    return tooManyPoints(text(first, " and ", second, " agree"));
  return true;
}
