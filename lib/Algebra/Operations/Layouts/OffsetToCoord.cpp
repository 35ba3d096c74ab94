//===- OffsetToCoord.cpp - From an offset to its coordinate ---------------===//

#include "Algebra/Operations/Layouts/OffsetToCoord.h"
#include "Algebra/Operations/Steps/LooseRuns.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Operations/Steps/StrideOrder.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Operations.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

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

/// A backward entry counts from the other end of its forward twin.
static Expected<Tuple> findSignedCoordinate(const Layout &loose,
                                            SignedLeaf offset) {
  LAYOUT_CHECK(requireOffsets(loose, "the layout"));
  LAYOUT_TRY(tree, settleNesting(loose.getTree()));
  LAYOUT_TRY(forward, turnForward(loose));
  Leaf added = offset.plus + forward.shift;
  LAYOUT_CHECK(
      expect(atMost(offset.minus, added), "no coordinate has the offset"));
  LAYOUT_TRY(digits,
             findCoordinate(forward.layout, minus(added, offset.minus)));
  for (auto [digit, entry] :
       llvm::zip_equal(digits.getEntries(), tree.getEntries()))
    if (Leaf isBackward = entry.direction.isBackward(); isBackward != 0)
      digit =
          ifEqual(isBackward, 0, digit, minus(minus(entry.extent, 1), digit));
  return std::move(digits);
}

Expected<Tuple> detail::locateOffset(const Layout &layout,
                                     const Offset &offset) {
  if (offset.isCoordinate())
    return malformed("an offset is one integer, not ", offset);
  SignedLeaf integer = offset.getInteger();
  Expected<Tuple> coordinate = layout.isOrdinary() && integer.minus == 0
                                   ? findCoordinate(layout, integer.plus)
                                   : findSignedCoordinate(layout, integer);
  if (!coordinate)
    return withSubject(coordinate.takeError(),
                       text("cannot locate offset ", offset, " in ", layout));
  return coordinate;
}

Expected<Tuple> mlir::layout::offsetToCoord(const Layout &layout, Leaf offset) {
  return locateOffset(layout, Offset({offset}));
}
