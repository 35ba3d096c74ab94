//===- LooseRuns.cpp - Entries that may still merge -----------------------===//

#include "Algebra/Operations/Steps/LooseRuns.h"
#include "Algebra/Operations/Steps/Emptiness.h"
#include "Algebra/Operations/Steps/Merging.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

Expected<Tree> detail::settleNesting(Tree tree) {
  llvm::MutableArrayRef<Entry> entries = tree.getEntries();
  for (size_t k = 1; k < entries.size(); ++k) {
    if (entries[k].run != Run::Continues)
      continue;
    Entry &first = entries[k - 1], &second = entries[k];
    StringRef consequence = ", so coalescing would have given another nesting";
    for (Leaf extent : {first.extent, second.extent})
      LAYOUT_CHECK(require(isNotOne(extent), "the extent ", extent, " is 1",
                           consequence));
    Condition merge = merges(first, second);
    LAYOUT_CHECK(require(unlessEmpty(entries, unequal(merge.a, merge.b)), first,
                         " merges with ", second, consequence));
    first.run = second.run = Run::None;
  }
  return tree;
}

Expected<Tree> detail::settleLeaves(Tree tree) {
  LAYOUT_TRY(nested, settleNesting(std::move(tree)));
  return nested.map([](const Entry &entry) {
    if (entry.run == Run::None)
      return entry;
    return Entry::get(entry.extent, {ifEqual(entry.extent, 1, 0, entry.stride),
                                     entry.direction});
  });
}

Expected<std::vector<Tree>> detail::openModes(Tree tree) {
  if (tree.length() < 2 || tree[1].run != Run::Continues || tree.depth() != 1)
    return tree.modes();
  LAYOUT_TRY(settled, settleNesting(std::move(tree)));
  return settled.modes();
}

Expected<std::vector<Tree>>
detail::splitOver(const Tree &tree, const Coordinate &coarse, StringRef what) {
  std::optional<std::vector<Tree>> parts = tree.split(coarse);
  if (!parts) {
    return undefined(what, ' ', withBlanks(coarse),
                     " is not nested like the shape ",
                     tree.map([](const Entry &entry) { return entry.extent; }));
  }
  // A run that `coarse` cuts through falls into bare entries.
  for (size_t begin = 0, end = 1; begin < parts->size(); begin = end++) {
    auto continues = [](const Tree &part) {
      return part.isEntry() && part[0].run == Run::Continues;
    };
    while (end < parts->size() && continues((*parts)[end]))
      ++end;
    if (end - begin == 1)
      continue;
    LAYOUT_TRY(modes, openModes(Tree::tuple(
                          ArrayRef(*parts).slice(begin, end - begin))));
    llvm::copy(modes, &(*parts)[begin]);
  }
  return std::move(*parts);
}
