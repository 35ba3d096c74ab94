//===- InverseTest.cpp - Inverses against their definitions ---------------===//

#include "Support.h"
#include <gtest/gtest.h>

using namespace mlir::layout;
using namespace mlir::layout::test;

static constexpr int trials = 3000;

/// Tries every layout with prime extents and small strides.
static bool hasLeftInverse(const Table &table, std::vector<Entry> entries = {},
                           uint64_t size = 1) {
  uint64_t largest = *llvm::max_element(table);
  Layout candidate = must(Layout::get(Tree::flat(entries)));
  for (auto [index, offset] : llvm::enumerate(table))
    if (offset < size && valueAt(candidate, offset) != index)
      return false;
  if (size > largest)
    return true;
  for (uint64_t extent : {2, 3, 5, 7, 11, 13, 17, 19, 23}) {
    for (uint64_t stride = 0; stride < table.size(); ++stride) {
      entries.push_back({extent, stride});
      if (hasLeftInverse(table, entries, size * extent))
        return true;
      entries.pop_back();
    }
  }
  return false;
}

TEST(Inverses, TheSearchFindsEachLeftInverse) {
  int found = 0, refused = 0;
  for (uint64_t k = 0; k < uint64_t(4) * 25; ++k) {
    Layout layout = must(Layout::get(
        Tree::flat({{2 + k % 2, 1 + k / 4 % 5}, {2 + k / 2 % 2, 1 + k / 20}})));
    Table table = tabulate(layout);
    std::optional<Layout> inverse = ifDefined(leftInverse(layout));
    ASSERT_EQ(inverse.has_value(), !hasRepeats(table) && hasLeftInverse(table))
        << layout;
    if (!hasRepeats(table))
      ++(inverse ? found : refused);
  }
  EXPECT_GT(found, 30);
  EXPECT_GT(refused, 3);
}

TEST(Inverses, OfSwizzledLayouts) {
  Random random(1);
  int swizzled = 0;
  for (int k = 0; k < trials; ++k) {
    Layout layout = must(applySwizzle(random.layout(300), random.swizzle()));
    Table table = tabulate(layout);
    if (std::optional<Layout> right = ifDefined(rightInverse(layout))) {
      for (auto [offset, index] : llvm::enumerate(tabulate(*right)))
        ASSERT_EQ(table.at(index), offset) << layout;
      swizzled += bool(right->getSwizzle());
    }
    if (std::optional<Layout> left = ifDefined(leftInverse(layout)))
      for (auto [index, offset] : llvm::enumerate(table))
        ASSERT_TRUE(offset < sizeOf(*left) && valueAt(*left, offset) == index)
            << layout;
  }
  EXPECT_GT(swizzled, 20);
  for (const char *atom :
       {"S<3,3,3> o (8,64):(64,1)", "S<2,3,3> o (32,8):(1,32)",
        "S<3,3,3> o (8,(64,2)):(64,(1,512))"}) {
    EXPECT_EQ(must(leftInverse(must(parseLayout(atom)))),
              must(rightInverse(must(parseLayout(atom)))));
  }
}

TEST(Inverses, ExtendPicksAnIndexForEachOffset) {
  Random random(2);
  int picked = 0;
  for (int k = 0; k < 2 * trials; ++k) {
    Layout layout = must(applySwizzle(
        random.layout(200), random.oneIn(5) ? random.swizzle() : Swizzle()));
    Table table = tabulate(layout);
    std::optional<Layout> inverse = ifDefined(leftInverse(layout, Fit::Extend));
    if (!hasRepeats(table)) {
      ASSERT_EQ(inverse, ifDefined(leftInverse(layout))) << layout;
    } else if (inverse) {
      ++picked;
      for (uint64_t offset : table)
        ASSERT_TRUE(offset >= sizeOf(*inverse) ||
                    table.at(valueAt(*inverse, offset)) == offset)
            << layout;
    }
  }
  EXPECT_GT(picked, trials / 10);
}

TEST(Inverses, MaxCommonVector) {
  Random random(3);
  int longer = 0;
  for (int k = 0; k < 2 * trials; ++k) {
    Layout a = random.layout(100), b = random.layout(100);
    Table first = tabulate(a), second = tabulate(b);
    if (!must(isComplementable(a)) || !must(isComplementable(b)))
      continue;
    uint64_t common = 0;
    while (llvm::is_contained(first, common) &&
           llvm::is_contained(second, common) &&
           llvm::find(first, common) - first.begin() ==
               llvm::find(second, common) - second.begin())
      ++common;
    ASSERT_EQ(must(maxCommonVector(a, b)), common) << a << ", " << b;
    longer += common > 1;
  }
  EXPECT_GT(longer, 50);
}
