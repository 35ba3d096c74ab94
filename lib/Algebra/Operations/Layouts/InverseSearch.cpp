//===- InverseSearch.cpp - Inverses that take a search --------------------===//
//
// A left inverse has to map each offset back to its index, and is free
// elsewhere. For `(2,2):(2,3)` the points are 0->0, 2->1, 3->2 and 5->3. The
// search picks the first entry of the inverse. Its extent can be taken to be
// prime, since splitting an entry keeps the function. With the extent 2, the
// offsets 2 and 3 differ only in that digit, so its stride is 1. Taking the
// digit away leaves 0->0, 1->1 and 2->2, which is `3:1`. So the inverse is
// `(2,3):(1,1)`.
//
// The inverse of `S o L` is that of L after S, but a swizzle has to come last.
// Where the inverse moves the two fields of S to two other fields, a swizzle on
// those does the same. Each offset is checked.
//
//===----------------------------------------------------------------------===//

#include "Algebra/Operations/Layouts/InverseSearch.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Values/Bits.h"
#include "layout/Algebra/Operations.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
/// What the inverse has to give for an offset.
struct Point {
  uint64_t offset, index;
};
using Points = std::vector<Point>;

class LeftInverseSearch {
public:
  /// `points` are in order of offset, and begin with 0.
  bool find(const Points &points);
  bool isExhausted() const { return steps > limits::points; }

  /// The entries that were found, last one first.
  Entries entries;

private:
  bool tryExtent(const Points &points, uint64_t extent);
  bool tryEntry(const Points &points, uint64_t extent, uint64_t stride);

  uint64_t steps = 0;
};
} // namespace

bool LeftInverseSearch::tryEntry(const Points &points, uint64_t extent,
                                 uint64_t stride) {
  Points rest;
  for (auto [offset, index] : points) {
    uint64_t own = llvm::SaturatingMultiply(offset % extent, stride);
    if (++steps > limits::points || own > index)
      return false;
    if (rest.empty() || rest.back().offset != offset / extent)
      rest.push_back({offset / extent, index - own});
    else if (rest.back().index != index - own)
      return false;
  }
  if (!find(rest))
    return false;
  entries.push_back({extent, stride});
  return true;
}

bool LeftInverseSearch::tryExtent(const Points &points, uint64_t extent) {
  uint64_t largest = UINT64_MAX;
  for (auto [previous, next] : llvm::zip(points, llvm::drop_begin(points))) {
    ++steps;
    // Two points that only differ in this digit fix its stride.
    if (previous.offset / extent == next.offset / extent)
      return next.index >= previous.index &&
             tryEntry(points, extent,
                      (next.index - previous.index) /
                          (next.offset - previous.offset));
    if (uint64_t digit = next.offset % extent)
      largest = std::min(largest, next.index / digit);
  }
  if (largest == UINT64_MAX)
    largest = 0;
  for (uint64_t stride = 0; stride <= largest && !isExhausted(); ++stride)
    if (tryEntry(points, extent, stride))
      return true;
  return false;
}

bool LeftInverseSearch::find(const Points &points) {
  Point last = points.back();
  uint64_t stride = last.index / std::max<uint64_t>(last.offset, 1);
  if (llvm::all_of(points, [&](Point point) {
        ++steps;
        return point.index == point.offset * stride;
      })) {
    entries.push_back({last.offset + 1, stride});
    return true;
  }
  for (uint64_t extent = 2; extent <= last.offset && !isExhausted(); ++extent) {
    uint64_t factor = 2;
    for (; factor * factor <= extent && extent % factor != 0; ++steps)
      ++factor;
    if (factor * factor > extent && tryExtent(points, extent))
      return true;
  }
  return false;
}

static Error undecided(const Layout &layout, StringRef side) {
  return fail(ErrorKind::Undecided, "could not find a ", side, " inverse of ",
              layout, " within ", limits::points, " steps");
}

Expected<Layout> detail::searchLeftInverse(const Layout &layout) {
  uint64_t size = layout.size().getValue();
  if (size > limits::points)
    return undecided(layout, "left");
  Entries merged = mergeEntries(layout.getEntries());
  Points points(size);
  for (uint64_t index = 0; index < size; ++index)
    points[index] = {offsetAt(merged, index), index};
  llvm::sort(points, [](Point a, Point b) { return a.offset < b.offset; });
  LeftInverseSearch search;
  if (search.find(points))
    return Layout::get(coalesceEntries(Entries(llvm::reverse(search.entries))));
  if (search.isExhausted())
    return undecided(layout, "left");
  return withNote(
      undefined("no layout with non-negative strides is a left inverse of ",
                layout),
      "offset_to_coord still locates each of its offsets");
}

//===----------------------------------------------------------------------===//
// Swizzles
//===----------------------------------------------------------------------===//

/// The swizzle on the bits to which `inverse` sends those of `swizzle`, as far
/// as they occur below `size`.
static std::optional<Swizzle>
conjugate(Swizzle swizzle, ArrayRef<Entry> inverse, uint64_t size) {
  uint64_t source = 0, target = 0;
  for (uint64_t from = swizzle.getSourceMask(), to = swizzle.getTargetMask();
       from; from &= from - 1, to &= to - 1) {
    if (lowBit(from) < size) {
      source |= offsetAt(inverse, lowBit(from));
      target |= offsetAt(inverse, lowBit(to));
    }
  }
  return ifDefined(
      Swizzle::get(llvm::popcount(source), llvm::countr_zero(source | target),
                   llvm::countr_zero(source) - llvm::countr_zero(target)));
}

Expected<Layout> detail::moveSwizzleBehind(const Layout &layout,
                                           const Layout &inverse,
                                           InverseKind side) {
  StringRef name = side == InverseKind::Left ? "left" : "right";
  Swizzle swizzle = layout.getSwizzle();
  Entries own = mergeEntries(layout.getEntries()),
          entries(inverse.getEntries());
  uint64_t size = inverse.size().getValue(), count = layout.size().getValue();
  if ((side == InverseKind::Left ? count : size) > limits::points)
    return undecided(layout, name);

  // The offsets that the result has to be right for.
  std::vector<uint64_t> offsets;
  if (side == InverseKind::Right)
    for (uint64_t offset = 0; offset < size; ++offset)
      offsets.push_back(offset);
  for (uint64_t index = 0; side == InverseKind::Left && index < count; ++index)
    if (uint64_t offset = offsetAt(own, index); offset < size)
      offsets.push_back(swizzle(offset));
  entries.back().extent =
      ceilDiv(std::max(size, *llvm::max_element(offsets) + 1),
              sizeOf(ArrayRef(entries).drop_back()));

  if (side == InverseKind::Left) {
    // It has grown, so it now has to be right for more of them.
    offsets.clear();
    uint64_t grown = sizeOf(entries).getValue();
    for (uint64_t index = 0; index < count; ++index)
      if (uint64_t offset = swizzle(offsetAt(own, index)); offset < grown)
        offsets.push_back(offset);
  }

  for (std::optional<Swizzle> last :
       {std::optional(Swizzle()), conjugate(swizzle, entries, size)})
    if (last && llvm::all_of(offsets, [&](uint64_t offset) {
          uint64_t index = (*last)(offsetAt(entries, offset));
          return index < count && swizzle(offsetAt(own, index)) == offset;
        }))
      return Layout::get(coalesceEntries(entries), 0, *last);
  return fail(ErrorKind::Undecided, "could not find a ", name, " inverse of ",
              layout, ": ", inverse, " after ", swizzle,
              " cannot be written with the swizzle last");
}
