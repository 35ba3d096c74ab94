//===- Coordinates.cpp - Between indices, coordinates and offsets ---------===//

#include "Algebra/Emptiness.h"
#include "Algebra/LooseRuns.h"
#include "Algebra/Offsets.h"
#include "Algebra/Preconditions.h"
#include "Algebra/StrideOrder.h"
#include "layout/Algebra/Operations.h"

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
  Leaf offset = layout.getOffset();
  for (auto [part, index] : llvm::zip_equal(parts, coordinate.getEntries())) {
    if (!index) {
      open.append(part);
      continue;
    }
    if (Error error = expectInside(*index, sizeOf(part.getEntries())))
      return withSubject(std::move(error), text("in ", layout));
    offset = offset + applyEntries(part.getEntries(), *index);
  }
  return Layout::get(std::move(open), offset, layout.getSwizzle());
}

Expected<Leaf> mlir::layout::apply(const Layout &layout,
                                   const Tuple &coordinate) {
  LAYOUT_TRY(point, slice(layout, toCoordinate(coordinate)));
  return swizzleLeaf(point.getSwizzle(), point.getOffset());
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

//===----------------------------------------------------------------------===//
// Cosize
//===----------------------------------------------------------------------===//

/// The sums of digits times strides that are at most `bound`, in order.
static Expected<std::vector<uint64_t>> listOffsets(ArrayRef<Entry> entries,
                                                   uint64_t bound) {
  std::vector<uint64_t> offsets{0}, moved, merged;
  for (const Entry &entry : entries) {
    uint64_t extent = entry.extent.getValue(), stride = entry.stride.getValue();
    // Each round doubles the range of the digit.
    for (uint64_t covered = 1, step; covered < extent; covered += step) {
      step = std::min(covered, extent - covered);
      if (stride == 0 || step * stride > bound)
        continue;
      moved.clear();
      for (uint64_t offset : offsets)
        if (offset + step * stride <= bound)
          moved.push_back(offset + step * stride);
      merged.clear();
      std::set_union(offsets.begin(), offsets.end(), moved.begin(), moved.end(),
                     std::back_inserter(merged));
      std::swap(offsets, merged);
      if (offsets.size() > limits::points)
        return fail(ErrorKind::Undecided,
                    "could not decide: the swizzle permutes more than ",
                    limits::points, " of its last offsets");
    }
  }
  return offsets;
}

static Expected<Leaf> swizzledCosize(const Layout &layout) {
  // Multiples of the period pass through the swizzle, so they may be dynamic.
  Swizzle swizzle = layout.getSwizzle();
  Entries low, high;
  auto passes = [&](Leaf leaf) {
    return proved(divides(swizzle.getPeriod(), leaf));
  };
  for (const Entry &entry : layout.getEntries())
    (passes(entry.stride) ? high : low).push_back(entry);
  Leaf lowOffset = passes(layout.getOffset()) ? 0 : layout.getOffset();
  LAYOUT_TRY(lowPart, Layout::get(Tree::flat(low), lowOffset));
  if (Error error = requireStatic(lowPart, "the largest swizzled offset of"))
    return withNote(std::move(error),
                    text("or make it step by multiples of ",
                         swizzle.getPeriod(), ", which the swizzle ignores"));

  // The swizzle permutes aligned blocks, so the answer is in the last block.
  // Offsets are symmetric: `last - x` is one whenever x is.
  uint64_t last = lowOffset.getValue() + reachOf(low).getValue() - 1;
  uint64_t block = llvm::NextPowerOf2(swizzle.getTargetMask());
  LAYOUT_TRY(distances, listOffsets(low, last % block));
  uint64_t largest = 0;
  for (uint64_t distance : distances)
    largest = std::max(largest, swizzle(last - distance));
  Leaf result = reachOf(high) + largest + minus(layout.getOffset(), lowOffset);
  LAYOUT_CHECK(require(fits(result), "it overflows 64 bits"));
  return result;
}

Expected<Leaf> mlir::layout::cosize(const Layout &layout) {
  if (!layout.getSwizzle())
    return zeroIfEmpty(layout.getEntries(),
                       reachOf(layout.getEntries()) + layout.getOffset());
  Expected<Leaf> result = swizzledCosize(layout);
  if (!result)
    return withSubject(result.takeError(), text("the cosize of ", layout));
  return zeroIfEmpty(layout.getEntries(), *result);
}

//===----------------------------------------------------------------------===//
// From an offset to its coordinate
//===----------------------------------------------------------------------===//

namespace {
/// Searches for the digits of a static offset, largest stride first.
struct DigitSearch {
  ArrayRef<Entry> sorted;
  SmallVector<Leaf> digits = SmallVector<Leaf>(sorted.size());
  uint64_t steps = 0;

  bool find(size_t count, uint64_t offset) {
    if (count == 0)
      return offset == 0;
    const Entry &entry = sorted[count - 1];
    uint64_t stride = entry.stride.getValue();
    uint64_t reach = reachOf(sorted.take_front(count - 1)).getValue();
    uint64_t digit = std::min(offset / stride, entry.extent.getValue() - 1);
    for (; offset - digit * stride < reach && ++steps <= limits::points;
         --digit) {
      digits[count - 1] = digit;
      if (find(count - 1, offset - digit * stride))
        return true;
      if (digit == 0)
        break;
    }
    return false;
  }
};
} // namespace

/// Divides by each stride in turn, which needs each to clear all smaller ones.
static Expected<SmallVector<Leaf>> peelDigits(ArrayRef<Entry> sorted,
                                              Leaf offset) {
  SmallVector<Leaf> digits(sorted.size());
  for (size_t k = sorted.size(); k-- > 0;) {
    const Entry &entry = sorted[k];
    Leaf reach = reachOf(sorted.take_front(k));
    Leaf stride = ifEqual(entry.extent, 1, Leaf::max, entry.stride);
    LAYOUT_CHECK(require(atMost(reach, stride),
                         "a run-time offset needs strides that do not "
                         "interleave, but smaller ones reach past ",
                         entry.stride));
    digits[k] = floorDiv(offset, stride);
    offset = remainder(offset, stride);
    LAYOUT_CHECK(
        expect(below(digits[k], entry.extent), "no coordinate has the offset"));
  }
  LAYOUT_CHECK(expect(equal(offset, 0), "no coordinate has the offset"));
  return digits;
}

static Expected<Tuple> findCoordinate(const Layout &layout, Leaf offset) {
  LAYOUT_TRY(tree, settleNesting(layout.getTree()));
  if (layout.isStatic()) {
    LAYOUT_TRY(injective, isInjective(layout));
    if (!injective)
      return undefined("the layout is not injective");
  }
  // A swizzle undoes itself.
  offset = swizzleLeaf(layout.getSwizzle(), offset);
  LAYOUT_CHECK(expect(atMost(layout.getOffset(), offset),
                      "no coordinate has the offset"));
  offset = minus(offset, layout.getOffset());

  Entries moving, sorted;
  SmallVector<size_t> places;
  for (auto [k, entry] : llvm::enumerate(tree.getEntries())) {
    if (entry.extent != 1) {
      moving.push_back(entry);
      places.push_back(k);
    }
  }
  LAYOUT_TRY(order, orderByStride(moving));
  for (size_t k : order)
    sorted.push_back(moving[k]);

  DigitSearch search{sorted};
  if (!layout.isStatic() || !offset.isStatic()) {
    LAYOUT_TRY(digits, peelDigits(sorted, offset));
    search.digits = digits;
  } else if (!search.find(sorted.size(), offset.getValue())) {
    if (search.steps > limits::points)
      return fail(ErrorKind::Undecided, "could not decide within ",
                  limits::points, " steps");
    return undefined("no coordinate has the offset");
  }
  Tuple coordinate = tree.map([](const Entry &) { return Leaf(0); });
  for (auto [k, digit] : llvm::zip_equal(order, search.digits))
    coordinate.getEntries()[places[k]] = digit;
  return coordinate;
}

Expected<Tuple> mlir::layout::offsetToCoord(const Layout &layout, Leaf offset) {
  Expected<Tuple> coordinate = findCoordinate(layout, offset);
  if (!coordinate)
    return withSubject(coordinate.takeError(),
                       text("cannot locate offset ", offset, " in ", layout));
  return coordinate;
}
