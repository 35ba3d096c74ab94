//===- Compact.cpp - Layouts without gaps ---------------------------------===//

#include "Algebra/Operations/Steps/Emptiness.h"
#include "Algebra/Operations/Steps/LooseRuns.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Operations/Steps/StrideOrder.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Operations.h"
#include <numeric>

using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Entries of lower rank are faster, and among equals the earlier ones.
static Expected<Layout> makeCompact(const Tuple &shape,
                                    ArrayRef<uint64_t> ranks) {
  LAYOUT_CHECK(requireShape(shape, /*least=*/0));
  SmallVector<size_t> order(ranks.size());
  std::iota(order.begin(), order.end(), 0);
  llvm::sort(order, [&](size_t a, size_t b) {
    return std::pair(ranks[a], a) < std::pair(ranks[b], b);
  });
  Tuple stride = shape;
  Leaf next = 1;
  for (size_t k : order) {
    stride.getEntries()[k] = next;
    next = next * shape[k];
  }
  return Layout::get(shape, stride);
}

Expected<Layout> mlir::layout::columnMajor(const Tuple &shape) {
  return makeCompact(shape, SmallVector<uint64_t>(shape.length(), 0));
}

Expected<Layout> mlir::layout::rowMajor(const Tuple &shape) {
  SmallVector<uint64_t> ranks(shape.length());
  std::iota(ranks.rbegin(), ranks.rend(), 0);
  return makeCompact(shape, ranks);
}

Expected<Layout> mlir::layout::ordered(const Tuple &shape, const Tuple &order) {
  std::optional<std::vector<Tuple>> parts = shape.split(order);
  if (!parts)
    return undefined("the order ", order, " is not nested like the shape ",
                     shape);
  SmallVector<uint64_t> ranks;
  for (auto [part, rank] : llvm::zip_equal(*parts, order.getEntries())) {
    if (!rank.isStatic())
      return inTheWay(rank, "the order of the modes", "make it a constant");
    ranks.append(part.length(), rank.getValue());
  }
  return makeCompact(shape, ranks);
}

Expected<Layout> mlir::layout::identityLayout(const Tuple &shape) {
  if (shape.isEntry())
    return columnMajor(shape);
  LAYOUT_CHECK(requireShape(shape, /*least=*/0));
  Tree tree;
  for (auto [axis, mode] : llvm::enumerate(shape.modes())) {
    Stride next{1, Direction(0, axis)};
    tree.append(mode.map([&](Leaf extent) {
      Entry entry = Entry::get(extent, next);
      next.magnitude = next.magnitude * extent;
      return entry;
    }));
  }
  return Layout::getWithOrigin(
      std::move(tree),
      Offset::coordinate(SmallVector<SignedLeaf>(shape.rank())));
}

Expected<Layout> mlir::layout::makeLayoutLike(const Layout &layout) {
  LAYOUT_CHECK(requireOffsets(layout, "the operand of make_layout_like"));
  LAYOUT_TRY(tree, settleNesting(layout.getTree()));
  llvm::MutableArrayRef<Entry> entries = tree.getEntries();
  LAYOUT_TRY(order, orderByStride(entries));
  Entries original(entries);
  Leaf next = 1;
  for (auto [rank, k] : llvm::enumerate(order)) {
    const Entry &entry = original[k];
    // Among equal strides the first entry is faster.
    for (size_t earlier : ArrayRef(order).take_front(rank))
      if (const Entry &other = original[earlier];
          earlier > k && !proved(below(other.stride, entry.stride)))
        LAYOUT_CHECK(require(
            atMost(ifEqual(entry.stride, other.stride,
                           minimum(entry.extent, other.extent), 1),
                   1),
            "the entries ", entry, " and ", other, " have the same stride"));
    bool isPositive = [&] {
      NotEmpty assumed(original);
      return proved(below(0, entry.stride));
    }();
    entries[k] = {entry.extent,
                  isPositive ? next : ifEqual(entry.stride, 0, 0, next)};
    next = next * (isPositive ? entry.extent
                              : ifEqual(entry.stride, 0, 1, entry.extent));
  }
  // As in CuTe, an extent 1 has the stride 0.
  return Layout::get(
      tree.graft([&](size_t k) { return coalesceEntries(entries[k]); }));
}
