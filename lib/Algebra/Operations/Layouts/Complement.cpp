//===- Complement.cpp - The gaps of a layout ------------------------------===//

#include "Algebra/Operations/Layouts/Complement.h"
#include "Algebra/Operations/Steps/Emptiness.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Operations/Steps/StrideOrder.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Operations.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Where the order is not known, exchanges neighbours at run time instead.
static Expected<Entries> sortByStride(Entries entries) {
  // The exchanges grow with the square of the length.
  constexpr size_t longest = 6;
  Expected<SmallVector<size_t>> order = orderByStride(entries);
  if (order)
    return Entries(
        llvm::map_range(*order, [&](size_t k) { return entries[k]; }));
  if (entries.size() > longest)
    return order.takeError();
  llvm::consumeError(order.takeError());
  for (size_t end = 1; end < entries.size(); ++end) {
    for (size_t k = end; k > 0; --k) {
      Entry a = entries[k - 1], b = entries[k];
      Leaf least = minimum(a.stride, b.stride);
      auto pick = [&](Leaf kept, Leaf exchanged) {
        return ifEqual(least, a.stride, kept, exchanged);
      };
      entries[k - 1] = {pick(a.extent, b.extent), least};
      entries[k] = {pick(b.extent, a.extent), pick(b.stride, a.stride)};
    }
  }
  return entries;
}

Expected<Entries> detail::findGaps(ArrayRef<Entry> entries, Fit fit,
                                   Padding padding) {
  LAYOUT_CHECK(requireNotEmpty(entries));
  Entries moving;
  for (Entry entry : entries) {
    if (fit == Fit::Extend)
      entry.extent = ifEqual(entry.stride, 0, 1, entry.extent);
    if (entry.extent != 1)
      moving.push_back(entry);
  }
  LAYOUT_TRY(sorted, sortByStride(std::move(moving)));
  Entries gaps;
  Leaf span = 1;
  for (const Entry &entry : sorted) {
    // An extent that is 1 at run time leaves no gap, whatever its stride.
    Leaf stride = ifEqual(entry.extent, 1, span, entry.stride);
    LAYOUT_CHECK(require(below(0, stride), "the entry ", entry,
                         " has stride 0, so it repeats offsets"));
    if (padding == Padding::Skipped && !proved(divides(span, stride))) {
      LAYOUT_CHECK(require(atMost(span, stride), "the entries before ", entry,
                           " span ", span, ", which is more than the stride ",
                           entry.stride));
      gaps.push_back({atLeastOne(floorDiv(stride, span)), span});
    } else {
      LAYOUT_CHECK(
          require(divides(span, stride), "the entries before ", entry, " span ",
                  span, ", which does not divide the stride ", entry.stride));
      gaps.push_back({exactDiv(stride, span), span});
    }
    span = stride * entry.extent;
  }
  gaps.push_back({1, span});
  return gaps;
}

Expected<Tree> detail::complementEntries(ArrayRef<Entry> entries,
                                         std::optional<Leaf> size, Fit fit,
                                         Padding padding) {
  LAYOUT_TRY(gaps, findGaps(entries, fit, padding));
  Entry &last = gaps.back();
  if (size && fit == Fit::Strict) {
    LAYOUT_CHECK(require(divides(last.stride, *size), "the tile spans ",
                         last.stride, ", which does not divide ", *size));
    last.extent = exactDiv(*size, last.stride);
  } else if (size) {
    last.extent = ceilDiv(*size, last.stride);
  }
  return coalesceEntries(gaps);
}

Expected<Layout>
detail::suggestingExtend(Fit fit, StringRef change,
                         llvm::function_ref<Expected<Layout>(Fit)> operation) {
  Expected<Layout> result = operation(fit);
  if (result)
    return result;
  // A step inside the operation may have given a hint about its own result.
  constexpr StringRef hint = "with `extend` the result is ";
  AlgebraError failure = AlgebraError::take(result.takeError());
  llvm::erase_if(failure.notes,
                 [&](StringRef note) { return note.starts_with(hint); });
  std::optional<Layout> extended;
  if (fit == Fit::Strict)
    extended = ifDefined(operation(Fit::Extend));
  if (extended)
    failure.notes.push_back(text(hint, *extended, ", but ", change));
  return llvm::make_error<AlgebraError>(std::move(failure));
}

Expected<Layout> mlir::layout::complement(const Layout &layout,
                                          std::optional<Leaf> size, Fit fit) {
  LAYOUT_CHECK(requirePlain(layout, "the operand of a complement"));
  if (size)
    LAYOUT_CHECK(requireShape(Tuple(*size), /*least=*/0));
  return suggestingExtend(
      fit, "offsets may then be missed, repeated or past the size",
      [&](Fit attempt) -> Expected<Layout> {
        Expected<Tree> tree = complementEntries(layout.getEntries(), size,
                                                attempt, paddingFor(attempt));
        if (!tree)
          return withSubject(tree.takeError(),
                             text(layout, " has no complement",
                                  size ? text(" in ", *size) : ""));
        Expected<Layout> result = Layout::get(std::move(*tree));
        return attempt == Fit::Extend ? requireFits(std::move(result))
                                      : std::move(result);
      });
}
