//===- Merging.cpp - Merging neighbouring entries -------------------------===//

#include "Algebra/Operations/Steps/Merging.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

Condition detail::merges(const Entry &first, const Entry &second) {
  Direction a = first.direction, b = second.direction;
  Leaf span = first.extent * first.stride;
  if (a == b)
    return equal(span, second.stride);
  // Strides that go different ways only merge if both are 0.
  if (a.getAxis() != b.getAxis())
    return equal(first.stride + second.stride, 0);
  auto pick = [&](Leaf same, Leaf opposed) {
    return ifEqual(a.isBackward(), b.isBackward(), same, opposed);
  };
  return equal(pick(span, first.stride + second.stride),
               pick(second.stride, 0));
}

Entries detail::mergeEntries(ArrayRef<Entry> entries) {
  Entries merged;
  for (const Entry &entry : entries) {
    if (entry.extent == 1)
      continue;
    if (!merged.empty() && proved(merges(merged.back(), entry)))
      merged.back().extent = merged.back().extent * entry.extent;
    else
      merged.push_back(Entry::get(entry.extent, entry.getStep()));
  }
  return merged;
}

Tree detail::coalesceEntries(ArrayRef<Entry> entries) {
  Entries merged = mergeEntries(entries);
  if (merged.empty())
    return Tree({1, 0});
  bool loose = false;
  if (!areStatic(merged))
    for (auto [k, entry] : llvm::enumerate(merged))
      loose |= possible(equal(entry.extent, 1)) ||
               (k > 0 && possible(merges(merged[k - 1], entry)));
  if (loose)
    for (Entry &entry : merged)
      entry.run = &entry == merged.begin() ? Run::Begins : Run::Continues;
  return Tree::bare(merged);
}

Tree detail::coalesceOver(const Tree &tree, ArrayRef<Entries> splits) {
  if (llvm::none_of(tree.getEntries(),
                    [](auto &entry) { return entry.run == Run::Continues; }))
    return tree.graft([&](size_t k) { return coalesceEntries(splits[k]); });
  if (tree.depth() == 1) {
    Entries all;
    for (const Entries &split : splits)
      all.append(split);
    return coalesceEntries(all);
  }
  Tree result;
  for (const Tree &mode : tree.modes()) {
    result.append(coalesceOver(mode, splits.take_front(mode.length())));
    splits = splits.drop_front(mode.length());
  }
  return result;
}

Tree detail::coalesceRuns(const Tree &tree) {
  if (llvm::all_of(tree.getEntries(),
                   [](auto &entry) { return entry.run == Run::None; }))
    return tree;
  if (tree.isEntry() ||
      (tree.depth() == 1 && tree.getEntries().back().run == Run::Continues))
    return coalesceEntries(tree.getEntries());
  Tree result;
  for (const Tree &mode : tree.modes())
    result.append(coalesceRuns(mode));
  return result;
}
