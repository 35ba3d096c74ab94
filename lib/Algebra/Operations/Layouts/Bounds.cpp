//===- Bounds.cpp - Testing coordinates against a shape -------------------===//

#include "Algebra/Operations/Layouts/Bounds.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Values/Preconditions.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Whether the tiles that `lanes` was sliced from stay below `size` as a whole,
/// as they do where the tile divides it. No range of the offset shows that.
static bool tilesFit(const Layout &lanes, size_t axis, Leaf size) {
  auto [parts, constant] = findParts(lanes.getOrigin().getParts()[axis].plus);
  Entries whole = along(lanes.getEntries(), axis);
  for (Leaf part : parts) {
    if (part.getSymbol()->kind != Symbol::Apply)
      return false;
    whole.append(entriesOf(part));
  }
  llvm::erase_if(whole, [](const Entry &entry) { return entry.stride == 0; });
  return proved(atMost(reachOf(whole) + constant, size));
}

Error detail::checkAxes(const Layout &layout, const Tuple &shape) {
  size_t axes = layout.getOrigin().getParts().size();
  bool isZero = layout.getOrigin().isZero() &&
                findDirections(layout.getEntries()).empty();
  if (layout.getSwizzle())
    return undefined("cannot test ", layout,
                     " against a shape: it has a swizzle");
  if (layout.givesCoordinates() ? axes <= shape.rank()
                                : shape.rank() == 1 || isZero)
    return Error::success();
  return undefined(layout, " gives ",
                   layout.givesCoordinates() ? text(axes, " axes") : "offsets",
                   ", but the shape ", shape, " has ", shape.rank(), " modes");
}

Expected<Truth> detail::testInside(const Layout &layout,
                                   const Coordinate &coordinate,
                                   const Tuple &shape) {
  LAYOUT_CHECK(checkAxes(layout, shape));
  LAYOUT_TRY(lanes, slice(layout, coordinate));
  auto [least, greatest] = findExtremes(lanes);
  Truth inside{true};
  auto demand = [&](Condition condition) {
    std::optional<bool> holds = decide(condition);
    if (!holds)
      inside.provided.push_back(condition);
    inside.holds &= holds.value_or(true);
  };
  // An empty slice has no extremes, and nothing in it may be accessed.
  for (const Entry &entry : lanes.getEntries())
    demand(below(0, entry.extent));
  for (auto [axis, mode] : llvm::enumerate(shape.modes())) {
    for (Leaf extent : mode.getEntries())
      LAYOUT_CHECK(requireInputs(extent, 0, "extent"));
    Leaf size = product(mode);
    LAYOUT_CHECK(
        require(fits(size), "the size of ", mode, " overflows 64 bits"));
    if (axis >= least.getParts().size()) {
      demand(below(0, size));
      continue;
    }
    SignedLeaf low = least.getParts()[axis], high = greatest.getParts()[axis];
    if (low.minus != 0)
      demand(atMost(low.minus, low.plus));
    if (tilesFit(lanes, axis, size))
      continue;
    // No offset reaches the bound that keeps this sum from overflowing.
    if (!proved(fits(size + high.minus)))
      size = minimum(size, minus(Leaf::max, high.minus));
    demand(below(high.plus, size + high.minus));
  }
  return inside.holds ? inside : Truth{false};
}

Expected<bool> mlir::layout::isInside(const Layout &layout,
                                      const Coordinate &coordinate,
                                      const Tuple &shape) {
  LAYOUT_TRY(inside, testInside(layout, coordinate, shape));
  return inside.holds;
}
