//===- Compact.cpp - Layouts without gaps ---------------------------------===//

#include "Algebra/Values/Preconditions.h"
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
