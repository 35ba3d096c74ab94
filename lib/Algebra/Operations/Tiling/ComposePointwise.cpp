//===- ComposePointwise.cpp - Composition by evaluating indices -----------===//

#include "Algebra/Operations/Tiling/Composition.h"
#include <numeric>

using namespace mlir::layout;
using namespace mlir::layout::detail;

static Error noLayout(std::string evidence) {
  return withNote(
      withNote(undefined("the composite is not a layout"), std::move(evidence)),
      "to evaluate it anyway, apply the two layouts one after the other");
}

std::optional<Stride> detail::findStride(const Offset &offset) {
  Stride stride{0};
  for (auto [axis, part] : llvm::enumerate(offset.getParts())) {
    if (part == SignedLeaf())
      continue;
    if (stride.magnitude != 0)
      return std::nullopt;
    stride =
        toStride(part, offset.isCoordinate() ? std::optional<unsigned>(axis)
                                             : std::nullopt);
  }
  return stride;
}

Error detail::explainDiagonal(const Entry &entry, const Offset &offset) {
  return noLayout(text("along the entry ", entry, " it would step by ", offset,
                       ", but a stride has only one axis"));
}

Error detail::explainUnevenRun(ArrayRef<Entry> outer, ArrayRef<Entry> inner,
                               size_t k, uint64_t step, uint64_t run) {
  uint64_t stride = inner[k].stride.getValue() * step;
  uint64_t index = sizeOf(inner.take_front(k)).getValue() * step * run;
  return noLayout(text("along the entry ", inner[k], ", index ", index,
                       " maps to ", offsetIn(outer, stride * run),
                       " instead of ", scale(offsetIn(outer, stride), run),
                       ", so a mode would end after ", run, " steps, but ", run,
                       " does not divide ", inner[k].extent.getValue() / step));
}

Error detail::explainMismatch(ArrayRef<Entry> outer, ArrayRef<Entry> inner,
                              const Splits &candidate, uint64_t index) {
  Offset actual = offsetIn(outer, offsetAt(inner, index));
  uint64_t rest = index;
  SmallVector<Leaf> digits;
  std::string terms;
  for (auto [entry, split] : llvm::zip_equal(inner, candidate)) {
    uint64_t digit = rest % entry.extent.getValue();
    rest /= entry.extent.getValue();
    digits.push_back(digit);
    // Each run that has stepped adds a term.
    for (const Entry &run : split) {
      if (uint64_t steps = digit % run.extent.getValue())
        terms += text(terms.empty() ? "" : " + ",
                      Stride{run.stride * steps, run.direction});
      digit /= run.extent.getValue();
    }
  }
  return noLayout(text("index ", index, " maps to ", actual,
                       ", but its coordinate ", Tuple::bare(digits),
                       " would have to map to ", terms));
}

static Error undecided() {
  return fail(ErrorKind::Undecided,
              "could not decide whether the composite is a layout: no index "
              "among ",
              limits::points, " rules it out, and that is the limit");
}

/// After this many steps of `stride`, all outer digits but the last are as they
/// were. So the composite repeats from there, moved by a constant.
static uint64_t findPeriod(ArrayRef<Entry> outer, uint64_t stride) {
  uint64_t size = sizeOf(outer.drop_back()).getValue();
  return size / std::gcd(size, stride);
}

/// The only coalesced entries that can match the composite along entry `k`.
static Expected<Entries> recognize(ArrayRef<Entry> outer, ArrayRef<Entry> inner,
                                   size_t k) {
  uint64_t extent = inner[k].extent.getValue();
  Entries runs;
  for (uint64_t step = 1; step < extent;) {
    uint64_t stride = inner[k].stride.getValue() * step, left = extent / step;
    uint64_t period = findPeriod(outer, stride), run = 2;
    Offset offset = offsetIn(outer, stride);
    std::optional<Stride> own = findStride(offset);
    if (!own)
      return explainDiagonal(inner[k], offset);
    while (run < left &&
           agree(scale(offset, run), offsetIn(outer, stride * run))) {
      if (run > limits::points)
        return undecided();
      run = run >= period ? left : run + 1;
    }
    if (left % run != 0)
      return explainUnevenRun(outer, inner, k, step, run);
    runs.push_back(Entry::get(run, *own));
    step *= run;
  }
  return runs;
}

Expected<Splits> detail::composePointwise(ArrayRef<Entry> outer,
                                          ArrayRef<Entry> inner) {
  // One period of each run decides. These three map a point among those to its
  // inner index, its outer index and the offset that the runs give it.
  Entries toIndex, toOuter, toOffset;
  Splits splits;
  Leaf indexStep = 1;
  for (auto [k, entry] : llvm::enumerate(inner)) {
    LAYOUT_TRY(runs, recognize(outer, inner, k));
    splits.push_back(runs);
    Leaf stride = entry.stride;
    for (const Entry &run : runs) {
      uint64_t visited =
          std::min(run.extent.getValue(), findPeriod(outer, stride.getValue()));
      toIndex.push_back({visited, indexStep});
      toOuter.push_back({visited, stride});
      toOffset.push_back(Entry::get(visited, run.getStep()));
      indexStep = indexStep * run.extent;
      stride = stride * run.extent;
    }
  }
  uint64_t points = sizeOf(toIndex).getValue();
  for (uint64_t point = 0; point < std::min(points, limits::points); ++point)
    if (!agree(offsetIn(outer, offsetAt(toOuter, point)),
               offsetIn(toOffset, point)))
      return explainMismatch(outer, inner, splits, offsetAt(toIndex, point));
  if (points > limits::points)
    return undecided();
  return splits;
}
