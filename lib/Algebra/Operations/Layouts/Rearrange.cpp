//===- Rearrange.cpp - Picking and regrouping modes -----------------------===//

#include "Algebra/Operations/Steps/Dice.h"
#include "Algebra/Operations/Steps/Emptiness.h"
#include "Algebra/Operations/Steps/LooseRuns.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Operations/Steps/StrideOrder.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Operations.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

static Error in(const Layout &layout, Error error) {
  return error ? withSubject(std::move(error), text("in ", layout))
               : Error::success();
}

static Expected<Layout> pickModes(const Layout &layout, ArrayRef<Tree> modes,
                                  ArrayRef<uint64_t> indices) {
  Tree picked;
  for (uint64_t index : indices)
    picked.append(modes[index]);
  return rebuild(layout, std::move(picked));
}

Expected<Layout> mlir::layout::mode(const Layout &layout, uint64_t index) {
  LAYOUT_TRY(modes, openModes(layout.getTree()));
  LAYOUT_CHECK(in(layout, checkIndex(index, modes.size(), "mode")));
  return rebuild(layout, modes[index]);
}

Expected<Layout> mlir::layout::entry(const Layout &layout, uint64_t index) {
  LAYOUT_TRY(tree, settleNesting(layout.getTree()));
  LAYOUT_CHECK(in(layout, checkIndex(index, tree.length(), "entry")));
  return rebuild(layout, Tree(tree[index]));
}

Expected<Layout> mlir::layout::flatten(const Layout &layout) {
  LAYOUT_TRY(tree, settleNesting(layout.getTree()));
  return rebuild(layout, Tree::flat(tree.getEntries()));
}

Expected<Layout> mlir::layout::restrictTo(const Layout &layout,
                                          ArrayRef<uint64_t> indices) {
  LAYOUT_TRY(modes, openModes(layout.getTree()));
  LAYOUT_CHECK(in(layout, checkSubset(indices, modes.size(), "mode")));
  return pickModes(layout, modes, indices);
}

Expected<Layout> mlir::layout::permute(const Layout &layout,
                                       ArrayRef<uint64_t> indices) {
  LAYOUT_TRY(modes, openModes(layout.getTree()));
  LAYOUT_CHECK(in(layout, checkPermutation(indices, modes.size())));
  return pickModes(layout, modes, indices);
}

Expected<Layout> mlir::layout::group(const Layout &layout, uint64_t begin,
                                     uint64_t end) {
  LAYOUT_TRY(modes, openModes(layout.getTree()));
  if (begin >= end || end > modes.size())
    return undefined("cannot group the modes from ", begin, " up to ", end,
                     " of ", layout, ", which has ", modes.size());
  ArrayRef<Tree> all = modes;
  Tree result = Tree::tuple(all.take_front(begin));
  result.append(Tree::tuple(all.slice(begin, end - begin)));
  for (const Tree &later : all.drop_front(end))
    result.append(later);
  return rebuild(layout, std::move(result));
}

Expected<Layout> mlir::layout::substitute(const Layout &layout,
                                          const Coordinate &profile) {
  LAYOUT_TRY(modes, openModes(layout.getTree()));
  if (modes.size() != profile.length())
    return undefined("the profile ", profile, " has ", profile.length(),
                     " places, but ", layout, " has ", modes.size(), " modes");
  return rebuild(layout, profile.graft([&](size_t k) { return modes[k]; }));
}

Expected<Layout> mlir::layout::selectModes(const Layout &layout,
                                           ArrayRef<uint64_t> indices) {
  LAYOUT_TRY(modes, openModes(layout.getTree()));
  std::vector<bool> seen(modes.size());
  bool repeats = false;
  size_t tokens = 0;
  for (auto [k, index] : llvm::enumerate(indices)) {
    LAYOUT_CHECK(in(layout, checkIndex(index, modes.size(), "mode")));
    repeats |= seen[index];
    seen[index] = true;
    tokens += modes[index].getProfile().size();
    // Already past a limit, which `Layout::get` names.
    if (tokens > size_t(5) * limits::entries)
      return pickModes(layout, modes, indices.take_front(k + 1));
  }
  Expected<Layout> picked = pickModes(layout, modes, indices);
  return repeats ? requireFits(std::move(picked)) : std::move(picked);
}

Expected<Layout> mlir::layout::takeModes(const Layout &layout, uint64_t begin,
                                         uint64_t end) {
  LAYOUT_TRY(modes, openModes(layout.getTree()));
  if (begin > end || end > modes.size())
    return undefined("cannot take the modes from ", begin, " up to ", end,
                     " of ", layout, ", which has ", modes.size());
  return rebuild(layout,
                 Tree::tuple(ArrayRef(modes).slice(begin, end - begin)));
}

Expected<Layout> mlir::layout::diceModes(const Layout &layout,
                                         const Coordinate &projection) {
  LAYOUT_TRY(parts, splitOver(layout.getTree(), projection, "the projection"));
  return rebuild(layout, keepParts<Entry>(projection, parts));
}

/// `layout` after `edit` has put the tree of `other` among its modes.
static Expected<Layout>
withMode(const Layout &layout, const Layout &other,
         llvm::function_ref<Expected<Tree>(std::vector<Tree> &)> edit) {
  LAYOUT_CHECK(requireBare(other, "a new mode"));
  LAYOUT_TRY(modes, openModes(layout.getTree()));
  LAYOUT_TRY(tree, edit(modes));
  return requireFits(rebuild(layout, std::move(tree)));
}

Expected<Layout> mlir::layout::appendMode(const Layout &layout,
                                          const Layout &last) {
  return withMode(layout, last, [&](std::vector<Tree> &modes) {
    modes.push_back(last.getTree());
    return Tree::tuple(modes);
  });
}

Expected<Layout> mlir::layout::prependMode(const Layout &layout,
                                           const Layout &first) {
  return withMode(layout, first, [&](std::vector<Tree> &modes) {
    modes.insert(modes.begin(), first.getTree());
    return Tree::tuple(modes);
  });
}

Expected<Layout> mlir::layout::replaceMode(const Layout &layout, uint64_t index,
                                           const Layout &other) {
  return withMode(
      layout, other, [&](std::vector<Tree> &modes) -> Expected<Tree> {
        LAYOUT_CHECK(in(layout, checkIndex(index, modes.size(), "mode")));
        modes[index] = other.getTree();
        return layout.getTree().isEntry() ? modes.front() : Tree::tuple(modes);
      });
}

Expected<Layout> mlir::layout::concat(ArrayRef<Layout> modes) {
  Tree result;
  size_t axes = 0;
  for (const Layout &part : modes) {
    LAYOUT_CHECK(requireBare(part, "a mode of a concatenation"));
    if (part.givesCoordinates())
      axes = std::max(axes, part.getOrigin().getParts().size());
    result.append(part.getTree());
    if (result.getProfile().size() > size_t(5) * limits::entries)
      break; // Already past a limit, which `Layout::get` names.
  }
  return requireFits(Layout::getWithOrigin(
      std::move(result), Offset::coordinate(SmallVector<SignedLeaf>(axes))));
}

/// The flat layout without the entries whose `field` is `value`.
static Expected<Layout> dropEntries(const Layout &layout, Leaf Entry::*field,
                                    StringRef name, uint64_t value) {
  LAYOUT_TRY(tree, settleLeaves(layout.getTree()));
  Entries kept;
  for (const Entry &entry : tree.getEntries()) {
    std::optional<bool> drop = decide(equal(entry.*field, value));
    if (!drop)
      return inTheWay(
          entry.*field, text("whether a ", name, " of ", layout, " is ", value),
          text("say that it is at least ", value + 1, " with layout.assume"));
    if (!*drop)
      kept.push_back(entry);
  }
  return rebuild(layout, Tree::flat(kept));
}

Expected<Layout> mlir::layout::squeeze(const Layout &layout) {
  return dropEntries(layout, &Entry::extent, "mode's extent", 1);
}

Expected<Layout> mlir::layout::filterZeros(const Layout &layout) {
  return dropEntries(layout, &Entry::stride, "stride", 0);
}

Expected<Layout> mlir::layout::collapseZeros(const Layout &layout) {
  LAYOUT_TRY(tree, settleLeaves(layout.getTree()));
  for (Entry &entry : tree.getEntries())
    entry.extent = ifEqual(entry.stride, 0, 1, entry.extent);
  return rebuild(layout, std::move(tree));
}

Expected<Layout> mlir::layout::sort(const Layout &layout) {
  LAYOUT_CHECK(requireOrdinaryStrides(layout, "a layout that is sorted"));
  LAYOUT_TRY(tree, settleLeaves(layout.getTree()));
  Entries entries(tree.getEntries()), sorted;
  llvm::sort(entries, [](const Entry &a, const Entry &b) {
    return factsOf(a.extent).min < factsOf(b.extent).min;
  });
  LAYOUT_TRY(order, orderByStride(entries));
  for (size_t k : order) {
    const Entry &next = entries[k];
    if (!sorted.empty()) {
      const Entry &last = sorted.back();
      LAYOUT_CHECK(require(
          unlessEmpty(entries, atMost(ifEqual(last.stride, next.stride,
                                              last.extent, last.stride),
                                      ifEqual(last.stride, next.stride,
                                              next.extent, next.stride))),
          last, " does not sort before ", next));
    }
    sorted.push_back(next);
  }
  return rebuild(layout, Tree::flat(sorted));
}

Expected<Layout> mlir::layout::coalesce(const Layout &layout) {
  return rebuild(layout, coalesceEntries(layout.getEntries()));
}

static Expected<Tree> coalesceByProfile(const Tree &tree,
                                        const Tuple &profile) {
  if (profile.isEntry())
    return coalesceEntries(tree.getEntries());
  LAYOUT_TRY(modes, openModes(tree));
  std::vector<Tuple> parts = profile.modes();
  if (parts.size() > modes.size())
    return undefined("the profile ", profile, " has more modes than ", tree);
  for (auto [mode, part] : llvm::zip(modes, parts)) {
    LAYOUT_TRY(coalesced, coalesceByProfile(mode, part));
    mode = std::move(coalesced);
  }
  return Tree::tuple(modes);
}

Expected<Layout> mlir::layout::coalesce(const Layout &layout,
                                        const Tuple &over) {
  if (over.length() > 0 &&
      llvm::all_of(over.getEntries(), [](Leaf size) { return size == 1; })) {
    LAYOUT_TRY(tree, coalesceByProfile(layout.getTree(), over));
    return rebuild(layout, std::move(tree));
  }
  LAYOUT_TRY(parts,
             splitOver(layout.getTree(), toCoordinate(over), "the shape"));
  for (auto [part, size] : llvm::zip_equal(parts, over.getEntries()))
    LAYOUT_CHECK(require(equal(sizeOf(part.getEntries()), size),
                         "the shape of ", layout, " does not refine ", over,
                         ": ", part, " does not have size ", size));
  return rebuild(layout, over.graft([&](size_t k) {
    return coalesceEntries(parts[k].getEntries());
  }));
}

Expected<Layout> mlir::layout::applySwizzle(const Layout &layout,
                                            Swizzle swizzle) {
  if (!swizzle)
    return layout;
  if (layout.getSwizzle())
    return undefined("cannot apply ", swizzle, " to ", layout,
                     ": a layout has at most one swizzle");
  Expected<Layout> result =
      Layout::getWithOrigin(layout.getTree(), layout.getOrigin(), swizzle);
  return layout.isOrdinary() ? std::move(result)
                             : requireFits(std::move(result));
}
