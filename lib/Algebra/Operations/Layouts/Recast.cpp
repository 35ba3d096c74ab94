//===- Recast.cpp - Changing the element width ----------------------------===//

#include "Algebra/Operations/Steps/Emptiness.h"
#include "Algebra/Operations/Steps/LooseRuns.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Operations.h"
#include <numeric>

using namespace mlir::layout;
using namespace mlir::layout::detail;

/// The swizzle on offsets that are `factor` times as large, or as small.
static Expected<Swizzle> rescale(Swizzle swizzle, uint64_t factor,
                                 bool larger) {
  if (!swizzle)
    return swizzle;
  if (!llvm::isPowerOf2_64(factor))
    return undefined("a swizzle only scales by powers of two, not by ", factor);
  int bits = int(llvm::Log2_64(factor));
  if (!larger && bits > swizzle.getBase())
    return undefined(swizzle, " moves runs of ",
                     uint64_t(1) << swizzle.getBase(),
                     " elements, which would tear groups of ", factor);
  return Swizzle::get(swizzle.getBits(),
                      swizzle.getBase() + (larger ? bits : -bits),
                      swizzle.getShift());
}

/// Which entry has stride 1 depends on the static form of every leaf.
static Expected<Tree> settleKeepingStrides(const Tree &loose) {
  LAYOUT_TRY(tree, settleNesting(loose));
  for (Entry &entry : tree.getEntries()) {
    if (entry.run == Run::None || entry.stride != 1 ||
        !entry.direction.isPlain())
      continue;
    LAYOUT_CHECK(require(isNotOne(entry.extent), "the extent ", entry.extent,
                         " is 1, so coalescing would have dropped its stride"));
    entry.run = Run::None;
  }
  return settleLeaves(tree);
}

/// Splits each element into `factor`.
static Expected<Layout> narrow(const Layout &layout, uint64_t factor) {
  if (factor == 1)
    return layout;
  LAYOUT_TRY(tree, settleKeepingStrides(layout.getTree()));
  bool found = false;
  for (Entry &entry : tree.getEntries()) {
    if (!found && entry.stride == 1 && entry.direction.isPlain()) {
      entry.extent = entry.extent * factor;
      found = true;
      continue;
    }
    if (!found)
      LAYOUT_CHECK(require(
          unequal(ifEqual(entry.direction.isBackward(), 0, entry.stride, 0), 1),
          "the stride ", entry.stride, " is 1 as well"));
    entry.stride = entry.stride * factor;
  }
  if (!found)
    return undefined("no entry has the constant stride 1, to take the ", factor,
                     " parts of an element");
  LAYOUT_TRY(swizzle, rescale(layout.getSwizzle(), factor, /*larger=*/true));
  return requireFits(
      Layout::getWithOrigin(tree, scale(layout.getOrigin(), factor), swizzle));
}

/// Joins each `factor` consecutive elements into one.
static Expected<Layout> widen(const Layout &layout, uint64_t factor) {
  if (factor == 1)
    return layout;
  LAYOUT_TRY(tree, settleKeepingStrides(layout.getTree()));
  llvm::MutableArrayRef<Entry> entries = tree.getEntries();
  std::vector<bool> joined(entries.size());
  // Entries with strides below `factor` must fill one wide element exactly.
  for (uint64_t filled = 1; filled < factor;) {
    Entry *next = llvm::find_if(entries, [&](const Entry &entry) {
      return entry.stride == filled && entry.extent != 1 &&
             entry.direction.isPlain();
    });
    if (next == entries.end())
      return undefined("only ", filled, " of every ", factor,
                       " elements are known to be consecutive");
    joined[next - entries.begin()] = true;
    uint64_t missing = factor / filled, taken = missing;
    if (next->extent.isStatic() && missing % next->extent.getValue() == 0)
      taken = next->extent.getValue();
    LAYOUT_CHECK(require(divides(taken, next->extent), taken,
                         " does not divide the extent ", next->extent));
    next->extent = exactDiv(next->extent, taken);
    filled *= taken;
  }
  for (auto [k, entry] : llvm::enumerate(entries)) {
    if (!joined[k] && entry.extent != 1)
      LAYOUT_CHECK(require(divides(factor, entry.stride), factor,
                           " does not divide the stride ", entry.stride));
    entry.stride = ceilDiv(entry.stride, factor);
  }
  SignedLeaf start = layout.getOrigin().getInteger();
  for (Leaf *part : {&start.plus, &start.minus}) {
    LAYOUT_CHECK(require(divides(factor, *part), factor,
                         " does not divide the base offset ",
                         layout.getOrigin()));
    *part = exactDiv(*part, factor);
  }
  LAYOUT_TRY(swizzle, rescale(layout.getSwizzle(), factor, /*larger=*/false));
  return Layout::getWithOrigin(tree, Offset(start), swizzle);
}

Expected<Layout> mlir::layout::recast(const Layout &layout, uint64_t fromBits,
                                      uint64_t toBits) {
  if (fromBits == 0 || toBits == 0)
    return malformed("an element cannot be 0 bits wide");
  if (fromBits != toBits)
    LAYOUT_CHECK(requireOffsets(layout, "a layout that is recast"));
  uint64_t common = std::gcd(fromBits, toBits);
  Expected<Layout> result = narrow(layout, fromBits / common);
  if (result)
    result = widen(*result, toBits / common);
  if (!result)
    return withSubject(result.takeError(),
                       text(layout, " cannot be recast from ", fromBits, " to ",
                            toBits, " bits"));
  return result;
}
