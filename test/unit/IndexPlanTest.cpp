//===- IndexPlanTest.cpp - Index arithmetic against the layout function ---===//

#include "Algebra/Gpu/IndexPlan.h"
#include "Support.h"
#include <gtest/gtest.h>

using namespace mlir::layout;
using namespace mlir::layout::test;

using detail::IndexPlan;

static uint64_t interpret(const IndexPlan &plan, uint64_t index) {
  using Op = IndexPlan::Op;
  Table values;
  for (const IndexPlan::Step &step : plan.getSteps()) {
    uint64_t mask = step.isWide ? UINT64_MAX : UINT32_MAX;
    uint64_t a = values.empty() ? index : values[step.a] & mask;
    uint64_t b =
        (step.op == Op::Add || step.op == Op::Or ? values[step.b] : step.b) &
        mask;
    const std::pair<Op, __uint128_t> results[] = {
        {Op::Index, index},
        {Op::Zero, 0},
        {Op::Shr, __uint128_t(a) >> (b & 127)},
        {Op::And, a & b},
        {Op::Mul, a * b},
        {Op::MulHigh, __uint128_t(a) * b >> (step.isWide ? 64 : 32)},
        {Op::Div, b ? a / b : 0},
        {Op::Add, a + b},
        {Op::Or, a | b}};
    EXPECT_TRUE(step.op != Op::Shr || step.b < (step.isWide ? 64U : 32U));
    for (auto [op, result] : results)
      if (op == step.op)
        values.push_back(uint64_t(result) & mask);
  }
  return values[plan.result];
}

/// Every index of a small layout. Of a large one, those next to the last
/// multiples of each prefix product, where a multiplier is least exact.
static void check(Random &random, const Layout &layout, uint64_t maxIndex) {
  IndexPlan plan = detail::planEntries(layout.getEntries(), maxIndex);
  Table indices = upTo(std::min<uint64_t>(maxIndex + 1, 600));
  uint64_t before = 1;
  for (const Entry &entry : layout.getEntries()) {
    for (uint64_t near : {maxIndex, maxIndex / 2, random.below(maxIndex + 1)})
      indices.insert(indices.end(), {near, near / before * before,
                                     near / before * before - 1});
    before *= entry.extent.getValue();
  }
  for (uint64_t index : indices)
    if (index <= maxIndex) {
      ASSERT_EQ(interpret(plan, index), valueAt(layout, index))
          << layout << " at " << index << " of " << maxIndex;
    }
}

TEST(IndexPlans, SmallLayouts) {
  Random random(1);
  for (int k = 0; k < 1500 && !HasFailure(); ++k) {
    Layout layout = random.layout(600);
    check(random, layout,
          random.oneIn(3) ? random.below(sizeOf(layout)) : sizeOf(layout) - 1);
  }
}

TEST(IndexPlans, BitPermutations) {
  Random random(2);
  for (int k = 0; k < 600 && !HasFailure(); ++k) {
    std::vector<Leaf> extents(2 + random.below(9));
    for (Leaf &extent : extents)
      extent = random.pick({2, 2, 2, 4, 8});
    Layout layout = toLayout(random.morphismFrom(Tuple::flat(extents)));
    check(random, layout, sizeOf(layout) - 1);
  }
}

TEST(IndexPlans, LargeLayouts) {
  Random random(3);
  auto number = [&](uint64_t bits) {
    uint64_t power = uint64_t(1) << random.below(bits + 1);
    return power + (random.oneIn(3) ? 0 : random.below(power));
  };
  for (int k = 0; k < 6000 && !HasFailure(); ++k) {
    std::vector<Entry> entries(1 + random.below(4));
    uint64_t bits = random.pick({30, 34, 40, 66}) / entries.size();
    for (Entry &entry : entries)
      entry = {number(std::min<uint64_t>(bits, 61)),
               number(random.pick({4, 20, 40}))};
    if (std::optional<Layout> layout =
            ifDefined(Layout::get(Tree::flat(entries))))
      check(random, *layout,
            std::min(sizeOf(*layout) - 1,
                     random.pick({INT32_MAX, UINT32_MAX, UINT64_MAX})));
  }
}

TEST(IndexPlans, PossibleBits) {
  Random random(4);
  for (int k = 0; k < 2000; ++k) {
    Layout layout = random.layout(200);
    uint64_t bits = detail::findPossibleBits(layout.getEntries());
    for (uint64_t offset : tabulate(layout))
      ASSERT_EQ(offset & ~bits, 0U) << layout;
  }
}
