//===- Partition.cpp - One block's tile and one thread's elements ---------===//

#include "Algebra/Operations/Tiling/Partition.h"
#include "Algebra/Operations/Layouts/Complement.h"
#include "Algebra/Operations/Steps/Dice.h"
#include "Algebra/Operations/Steps/LooseRuns.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Operations.h"
#include "layout/Algebra/Tiling.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

/// A coordinate in `half` that starts with `leading` and leaves each further
/// mode open. Slicing with it unpacks the modes.
static Coordinate fillOpen(const Tree &half, Coordinate leading = {}) {
  if (half.isEntry() && leading.rank() <= 1)
    return leading.rank() ? leading.modes().front() : Coordinate(std::nullopt);
  for (size_t k = leading.rank(), rank = half.rank(); k < rank; ++k)
    leading.append(Coordinate(std::nullopt));
  return leading;
}

/// Slices the zipped division at what `place` makes of its two halves.
static Expected<Layout>
sliceTiles(const Layout &layout, const Tiler &tiler, Fit fit,
           llvm::function_ref<Coordinate(const Tree &, const Tree &)> place) {
  return suggestingExtend(
      fit, pastTheEnd, [&](Fit attempt) -> Expected<Layout> {
        LAYOUT_TRY(zipped, divide(layout, tiler, Arrangement::Zipped, attempt));
        std::vector<Tree> halves = zipped.getTree().modes();
        return slice(zipped, place(halves[0], halves[1]));
      });
}

Expected<Layout> mlir::layout::localTile(const Layout &layout,
                                         const Tiler &tiler,
                                         const Coordinate &coordinate,
                                         Fit fit) {
  return sliceTiles(
      layout, tiler, fit, [&](const Tree &tile, const Tree &grid) {
        return Coordinate::tuple(
            {fillOpen(tile),
             coordinate.isEntry() ? coordinate : fillOpen(grid, coordinate)});
      });
}

Expected<Layout> mlir::layout::localTile(const Layout &layout,
                                         const Tiler &tiler,
                                         const Coordinate &coordinate,
                                         const Coordinate &projection,
                                         Fit fit) {
  LAYOUT_TRY(parts, dice(tiler, projection, text("the tiler ", tiler)));
  LAYOUT_TRY(place, dice(coordinate, projection,
                         "the coordinate " + withBlanks(coordinate)));
  return localTile(layout, parts, place, fit);
}

/// The index at which `threads` has `thread`.
static Expected<Leaf> findPosition(const Layout &threads, Leaf thread) {
  LAYOUT_CHECK(requirePlain(threads, "a thread layout"));
  LAYOUT_TRY(positions, rightInverse(threads));
  LAYOUT_CHECK(require(equal(positions.size(), threads.size()),
                       "the thread layout ", threads,
                       " does not number its threads from 0 without gaps"));
  if (!possible(below(thread, threads.size())))
    return undefined("there is no thread ", thread, " in ", threads);
  return apply(positions, Tuple(thread));
}

/// The elements at `position` in each tile of the shape of `threads`.
static Expected<Layout> partition(const Layout &layout, const Tree &threads,
                                  Leaf position, Fit fit) {
  LAYOUT_TRY(modes, openModes(threads));
  SmallVector<Leaf> sizes;
  for (const Tree &mode : modes)
    sizes.push_back(sizeOf(mode.getEntries()));
  LAYOUT_TRY(tiler, Tiler::fromShape(toCoordinate(Tuple::flat(sizes))));
  return sliceTiles(layout, tiler, fit, [&](const Tree &, const Tree &grid) {
    return Coordinate::tuple({Coordinate(position), fillOpen(grid)});
  });
}

Expected<Layout> mlir::layout::localPartition(const Layout &layout,
                                              const Layout &threads,
                                              Leaf thread, Fit fit) {
  LAYOUT_TRY(position, findPosition(threads, thread));
  return partition(layout, threads.getTree(), position, fit);
}

Expected<Layout> mlir::layout::localPartition(const Layout &layout,
                                              const Layout &threads,
                                              Leaf thread,
                                              const Coordinate &projection,
                                              Fit fit) {
  LAYOUT_TRY(position, findPosition(threads, thread));
  LAYOUT_TRY(parts, splitOver(threads.getTree(), projection, "the projection"));
  // From an index of all the modes to one of those that are kept.
  Entries projected;
  Leaf step = 1;
  for (auto [part, isKept] : llvm::zip_equal(parts, projection.getEntries())) {
    projected.push_back({sizeOf(part.getEntries()), isKept ? step : 0});
    step = isKept ? step * projected.back().extent : step;
  }
  return partition(layout, keepParts<Entry>(projection, parts),
                   applyEntries(projected, position), fit);
}

//===----------------------------------------------------------------------===//
// Ragged tiles
//===----------------------------------------------------------------------===//

/// `tree` with stride 0 throughout, and with one entry for each mode that a
/// layout of `tiler` divides. `divided` gets the positions of those entries.
static Expected<Tree> outline(const Tree &tree,
                              const Nested<std::optional<Layout>> &tiler,
                              size_t position, SmallVector<size_t> &divided) {
  if (tiler.isEntry() && tiler[0]) {
    divided.push_back(position);
    return Tree({sizeOf(tree.getEntries()), 0});
  }
  if (tiler.isEntry())
    return tree.map([](const Entry &entry) { return Entry{entry.extent, 0}; });
  LAYOUT_TRY(modes, openModes(tree));
  auto parts = tiler.modes();
  parts.resize(modes.size(), Nested<std::optional<Layout>>(std::nullopt));
  Tree result;
  for (auto [mode, part] : llvm::zip_equal(modes, parts)) {
    LAYOUT_TRY(own, outline(mode, part, position + result.length(), divided));
    result.append(own);
  }
  return result;
}

Expected<Truth> detail::testBounds(const Layout &layout, const Tiler &tiler,
                                   const Coordinate &coordinate) {
  LAYOUT_TRY(whole, divide(layout, tiler, Arrangement::Zipped, Fit::Extend));
  LAYOUT_CHECK(slice(whole, coordinate).takeError());
  SmallVector<size_t> divided;
  LAYOUT_TRY(blank, outline(layout.getTree(), tiler, 0, divided));
  Truth inside{true};
  for (size_t position : divided) {
    // With stride 1 in one mode alone, an offset is the index in that mode.
    Tree counting = blank;
    counting.getEntries()[position].stride = 1;
    Leaf size = counting[position].extent;
    LAYOUT_TRY(indices, Layout::get(counting));
    LAYOUT_TRY(tiles, divide(indices, tiler, Arrangement::Zipped, Fit::Extend));
    if (proved(atMost(reachOf(tiles.getEntries()), size)))
      continue;
    LAYOUT_TRY(picked, slice(tiles, coordinate));
    Condition condition = below(
        picked.getOffset() + minus(reachOf(picked.getEntries()), 1), size);
    std::optional<bool> holds = decide(condition);
    if (!holds)
      inside.provided.push_back(condition);
    else if (!*holds)
      return Truth{false};
  }
  return inside;
}

Expected<bool> mlir::layout::inBounds(const Layout &layout, const Tiler &tiler,
                                      const Coordinate &coordinate) {
  LAYOUT_TRY(inside, testBounds(layout, tiler, coordinate));
  return inside.holds;
}
