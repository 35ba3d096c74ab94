//===- Coordinates.cpp - From indices and coordinates to offsets ----------===//

#include "Algebra/Operations/Steps/LooseRuns.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Values/Preconditions.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

static Error expectInside(Leaf index, Leaf size) {
  return expect(below(index, size), "the index ", index,
                " is outside a mode of size ", size);
}

Expected<Layout> mlir::layout::slice(const Layout &layout,
                                     const Coordinate &coordinate) {
  if (coordinate.isEntry() && !coordinate[0])
    return layout;
  LAYOUT_TRY(parts, splitOver(layout.getTree(), coordinate, "the coordinate"));
  Tree open;
  Offset offset = layout.getOrigin();
  for (auto [part, index] : llvm::zip_equal(parts, coordinate.getEntries())) {
    if (!index) {
      open.append(part);
      continue;
    }
    if (Error error = expectInside(*index, sizeOf(part.getEntries())))
      return withSubject(std::move(error), text("in ", layout));
    for (Direction direction : findDirections(part.getEntries()))
      offset.add(
          Stride{applyEntries(along(part.getEntries(), direction), *index),
                 direction});
  }
  return Layout::getWithOrigin(std::move(open), std::move(offset),
                               layout.getSwizzle());
}

/// The offset from the origin, if all is static, forward and inside. Callers in
/// loops then need no slice.
static std::optional<uint64_t> findPlainOffset(const Tree &tree,
                                               const Tuple &coordinate) {
  llvm::StringRef rest = tree.getProfile();
  const Entry *entry = tree.getEntries().begin();
  const Leaf *index = coordinate.getEntries().begin();
  uint64_t offset = 0;
  for (char mark : coordinate.getProfile()) {
    if (rest.empty() || (mark == '*' ? rest.front() == ')' || !index->isStatic()
                                     : rest.front() != mark))
      return std::nullopt;
    llvm::StringRef part =
        rest.take_front(mark == '*' ? measureSubtree(rest) : 1);
    rest = rest.drop_front(part.size());
    uint64_t left = mark == '*' ? index++->getValue() : 0;
    for (size_t count = part.count('*'); count > 0; --count, ++entry) {
      if (!entry->extent.isStatic() || !entry->stride.isStatic() ||
          !entry->direction.isPlain() || entry->extent.getValue() == 0)
        return std::nullopt;
      offset += left % entry->extent.getValue() * entry->stride.getValue();
      left /= entry->extent.getValue();
    }
    if (left != 0)
      return std::nullopt;
  }
  return offset;
}

Expected<Offset> mlir::layout::offsetOf(const Layout &layout,
                                        const Tuple &coordinate) {
  if (std::optional<uint64_t> plain =
          layout.getSwizzle() ? std::nullopt
                              : findPlainOffset(layout.getTree(), coordinate)) {
    Offset offset = layout.getOrigin();
    offset.add(Stride{*plain});
    return offset;
  }
  LAYOUT_TRY(point, slice(layout, toCoordinate(coordinate)));
  if (!point.getSwizzle())
    return point.getOrigin();
  return Offset(
      swizzleSigned(point.getSwizzle(), point.getOrigin().getInteger()));
}

Expected<Leaf> mlir::layout::apply(const Layout &layout,
                                   const Tuple &coordinate) {
  LAYOUT_TRY(offset, offsetOf(layout, coordinate));
  auto [added, taken] = offset.getInteger();
  if (offset.isCoordinate() || (taken != 0 && !proved(atMost(taken, added))))
    return withNote(undefined(layout, " maps ", coordinate, " to ", offset,
                              ", which is no count"),
                    "offsetOf gives negative offsets and coordinates");
  return minus(added, taken);
}

Expected<Tuple> mlir::layout::indexToCoord(const Tuple &shape, Leaf index) {
  LAYOUT_CHECK(requireShape(shape));
  LAYOUT_CHECK(expectInside(index, product(shape)));
  Leaf before = 1, after = product(shape);
  return shape.map([&](Leaf extent) {
    after = exactDiv(after, extent);
    Leaf digit = applyEntries({{before, 0}, {extent, 1}, {after, 0}}, index);
    before = before * extent;
    return digit;
  });
}
