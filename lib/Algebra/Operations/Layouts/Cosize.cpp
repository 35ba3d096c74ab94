//===- Cosize.cpp - The memory that a layout needs ------------------------===//

#include "Algebra/Operations/Steps/Emptiness.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Values/Preconditions.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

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

static Expected<Leaf> signedCosize(const Layout &layout) {
  LAYOUT_CHECK(requireOffsets(layout, "the operand of cosize"));
  SignedLeaf end = findExtremes(layout).second.getInteger();
  end.plus = end.plus + 1;
  if (layout.getSwizzle()) {
    LAYOUT_TRY(forward, turnForward(layout));
    LAYOUT_TRY(needed, cosize(forward.layout));
    end = {needed, forward.shift};
  }
  // A layout that ends before its buffer needs none of it.
  return zeroIfEmpty(layout.getEntries(),
                     minus(end.plus, minimum(end.plus, end.minus)));
}

Expected<Leaf> mlir::layout::cosize(const Layout &layout) {
  if (!layout.isOrdinary())
    return signedCosize(layout);
  if (!layout.getSwizzle())
    return zeroIfEmpty(layout.getEntries(),
                       reachOf(layout.getEntries()) + layout.getOffset());
  Expected<Leaf> result = swizzledCosize(layout);
  if (!result)
    return withSubject(result.takeError(), text("the cosize of ", layout));
  return zeroIfEmpty(layout.getEntries(), *result);
}
