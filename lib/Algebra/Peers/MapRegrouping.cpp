//===- MapRegrouping.cpp - Tensor maps of nested modes --------------------===//

#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Peers/Cute.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
/// An entry of the tensor, and the part of the tile that lies in it.
struct Dimension {
  Entry global;
  Entries shared;
};
} // namespace

/// Cuts a mode of the tile where the tensor's has its entries.
static bool addDimensions(const Tree &global, const Tree &shared,
                          std::vector<Dimension> &dimensions) {
  Entries entries = mergeEntries(global.getEntries());
  std::optional<Layout> mode = ifDefined(Layout::get(shared));
  if (!mode ||
      (entries.size() > 1 && !areStatic(ArrayRef(entries).drop_back())))
    return false;
  if (entries.empty())
    entries.push_back({1, 0});
  SmallVector<Leaf> sizes;
  uint64_t left = mode->size().getValue();
  for (const Entry &entry : entries) {
    uint64_t size = &entry == &entries.back()
                        ? left
                        : std::min(left, entry.extent.getValue());
    // Tiles must not straddle the end of an inner entry.
    if (left % size != 0 ||
        (&entry != &entries.back() && entry.extent.getValue() % size != 0))
      return false;
    sizes.push_back(size);
    left /= size;
  }
  std::optional<Layout> cut = ifDefined(withShape(*mode, Tuple::flat(sizes)));
  if (!cut)
    return false;
  for (auto [entry, part] : llvm::zip_equal(entries, cut->getTree().modes())) {
    Entries own = mergeEntries(part.getEntries());
    // What both sides repeat is moved once.
    if (entry.stride != 0 || reachOf(own) != 1)
      dimensions.push_back({entry, own});
  }
  return true;
}

/// Whether `outer` goes on where `inner` ends, on both sides.
static bool follows(const Dimension &inner, const Dimension &outer) {
  return &inner != &outer && inner.shared.size() == 1 &&
         !outer.shared.empty() &&
         inner.shared.front().extent == inner.global.extent &&
         outer.global.stride == inner.global.extent * inner.global.stride &&
         outer.shared.front().stride ==
             inner.global.extent * inner.shared.front().stride;
}

static bool mergeOnce(std::vector<Dimension> &dimensions) {
  for (Dimension &inner : dimensions) {
    auto outer = llvm::find_if(
        dimensions, [&](const Dimension &own) { return follows(inner, own); });
    if (outer == dimensions.end())
      continue;
    inner.global.extent = inner.global.extent * outer->global.extent;
    inner.shared.append(outer->shared);
    inner.shared = mergeEntries(inner.shared);
    dimensions.erase(outer);
    return true;
  }
  return false;
}

std::optional<std::pair<Layout, Layout>>
detail::regroupForMap(const Layout &tensor, const Layout &tile, bool joins) {
  constexpr size_t mostEntries = 64;
  std::vector<Tree> global = tensor.getTree().modes(),
                    shared = tile.getTree().modes();
  if (shared.size() > global.size() || !tile.isStatic() || !tile.isOrdinary() ||
      !tensor.isOrdinary() || tensor.getEntries().size() > mostEntries)
    return std::nullopt;
  shared.resize(global.size(), Tree({1, 0}));
  std::vector<Dimension> dimensions;
  for (auto [one, other] : llvm::zip_equal(global, shared))
    if (!addDimensions(one, other, dimensions))
      return std::nullopt;
  while (joins && mergeOnce(dimensions))
    continue;
  Tree flat, box;
  for (const Dimension &dimension : dimensions) {
    flat.append(Tree(dimension.global));
    box.append(dimension.shared.empty() ? Tree({1, 0})
                                        : Tree::bare(dimension.shared));
  }
  std::optional<Layout> first = ifDefined(Layout::get(flat, tensor.getOffset(),
                                                      tensor.getSwizzle())),
                        second = ifDefined(Layout::get(box, tile.getOffset(),
                                                       tile.getSwizzle()));
  if (!first || !second)
    return std::nullopt;
  return std::pair(*first, *second);
}
