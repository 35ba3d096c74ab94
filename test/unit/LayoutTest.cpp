//===- LayoutTest.cpp - Laws of the operations on one layout --------------===//

#include "Support.h"
#include <gtest/gtest.h>

using namespace mlir::layout;
using namespace mlir::layout::test;

static constexpr int trials = 2000;

TEST(Layouts, ApplyAndCosize) {
  Random random(1);
  for (int k = 0; k < trials; ++k) {
    Layout layout = random.decorated(300);
    Table table = tabulate(layout);
    ASSERT_EQ(must(cosize(layout)), sorted(table).back() + 1) << layout;
    uint64_t index = random.below(table.size());
    Tuple coordinate = must(indexToCoord(layout.getShape(), index));
    ASSERT_EQ(must(apply(layout, Tuple(index))), table[index]) << layout;
    ASSERT_EQ(must(apply(layout, coordinate)), table[index]) << layout;
    ASSERT_FALSE(ifDefined(apply(layout, Tuple(table.size()))));
  }
}

TEST(Layouts, Coalesce) {
  Random random(2);
  for (int k = 0; k < trials; ++k) {
    Layout layout = random.layout(300);
    ASSERT_TRUE(must(coalesce(layout)).getTree() == recognize(tabulate(layout)))
        << layout;
    Tuple over;
    for (const Tuple &mode : layout.getShape().modes())
      over.append(random.oneIn(3) ? mode : Tuple(product(mode)));
    if (!layout.getTree().isEntry()) {
      ASSERT_EQ(ifDefined(coalesce(layout, over)),
                recognizeOver(tabulate(layout), over));
    }
  }
}

TEST(Layouts, Complement) {
  Random random(3);
  int defined = 0;
  for (int k = 0; k < 4 * trials; ++k) {
    Layout layout = random.layout(40);
    uint64_t size =
        (1 + random.below(12)) * (random.oneIn(3) ? 1 : sizeOf(layout));
    Fit fit = random.oneIn(2) ? Fit::Strict : Fit::Extend;
    std::optional<Layout> wanted = defineComplement(layout, size, fit);
    ASSERT_EQ(ifDefined(complement(layout, size, fit)), wanted)
        << layout << " in " << size;
    defined += wanted.has_value();
  }
  EXPECT_GT(defined, trials);
}

TEST(Layouts, Predicates) {
  Random random(4);
  for (int k = 0; k < 4 * trials; ++k) {
    Layout layout = random.decorated(200), other = random.decorated(8);
    Table table = tabulate(layout);
    ASSERT_EQ(must(isInjective(layout)), !hasRepeats(table)) << layout;
    ASSERT_EQ(must(isCompact(layout)), sorted(table) == upTo(table.size()))
        << layout;
    Layout small = random.decorated(8);
    ASSERT_EQ(must(isSameFunction(small, other)),
              tabulate(small) == tabulate(other))
        << small << ", " << other;
    ASSERT_TRUE(must(isSameFunction(layout, must(coalesce(layout)))));
  }
}

TEST(Layouts, RearrangingKeepsTheOffsets) {
  Random random(5);
  for (int k = 0; k < trials; ++k) {
    Layout layout = random.decorated(200);
    Table table = tabulate(layout), order = upTo(layout.getTree().rank());
    random.shuffle(order);
    ASSERT_EQ(tabulate(must(flatten(layout))), table);
    ASSERT_EQ(tabulate(must(squeeze(layout))), table);
    ASSERT_EQ(sorted(tabulate(must(sort(layout)))), sorted(table));
    ASSERT_TRUE(must(isSorted(must(sort(layout)))));
    Table filtered = tabulate(must(filterZeros(layout)));
    ASSERT_EQ(std::set(filtered.begin(), filtered.end()),
              std::set(table.begin(), table.end()));
    Layout permuted = must(permute(layout, order));
    for (auto [to, from] : llvm::enumerate(order))
      ASSERT_EQ(must(mode(permuted, to)), must(mode(layout, from)));
    if (order.empty())
      continue;
    uint64_t begin = random.below(order.size());
    Layout grouped = must(group(layout, begin, order.size()));
    ASSERT_EQ(tabulate(grouped), table);
    ASSERT_EQ(grouped.getTree().rank(), begin + 1);
  }
}

TEST(Layouts, SlicesAgreeWithApply) {
  Random random(6);
  for (int k = 0; k < trials; ++k) {
    Layout layout = random.decorated(200);
    Tuple shape = layout.getShape();
    Coordinate coordinate = shape.map([&](Leaf extent) -> std::optional<Leaf> {
      if (random.oneIn(2))
        return std::nullopt;
      return random.below(extent.getValue());
    });
    Table wanted;
    for (uint64_t index = 0; index < sizeOf(layout); ++index) {
      uint64_t rest = index;
      bool matches = true;
      for (auto [extent, fixed] :
           llvm::zip(shape.getEntries(), coordinate.getEntries())) {
        matches &= !fixed || fixed == Leaf(rest % extent.getValue());
        rest /= extent.getValue();
      }
      if (matches)
        wanted.push_back(valueAt(layout, index));
    }
    ASSERT_EQ(tabulate(must(slice(layout, coordinate))), wanted) << layout;
  }
}

TEST(Layouts, InversesUndo) {
  Random random(7);
  int leftInverses = 0;
  for (int k = 0; k < 2 * trials; ++k) {
    Layout layout = random.layout(200), right = must(rightInverse(layout));
    Table table = tabulate(layout);
    for (auto [offset, index] : llvm::enumerate(tabulate(right)))
      ASSERT_EQ(table.at(index), offset) << layout;
    if (sorted(table) == upTo(table.size())) {
      ASSERT_EQ(sizeOf(right), table.size()) << layout;
    }
    std::optional<Layout> left = ifDefined(leftInverse(layout));
    ASSERT_TRUE(left || hasRepeats(table) || !must(isComplementable(layout)));
    if (!left)
      continue;
    ++leftInverses;
    ASSERT_LT(table.back(), sizeOf(*left)) << layout;
    for (auto [index, offset] : llvm::enumerate(table))
      ASSERT_EQ(valueAt(*left, offset), index) << layout;
  }
  EXPECT_GT(leftInverses, trials / 2);
}

TEST(Layouts, OffsetToCoord) {
  Random random(8);
  for (int k = 0; k < trials; ++k) {
    Layout layout = random.decorated(100);
    Table table = tabulate(layout);
    uint64_t offset = table[random.below(table.size())] + random.below(2);
    std::optional<Tuple> found = ifDefined(offsetToCoord(layout, offset));
    ASSERT_EQ(found.has_value(),
              !hasRepeats(table) && llvm::is_contained(table, offset))
        << layout << " at " << offset;
    if (found) {
      ASSERT_EQ(must(apply(layout, *found)), offset) << layout;
    }
  }
}

TEST(Layouts, RecastKeepsTheBits) {
  Random random(9);
  auto bitsOf = [](const Layout &layout, uint64_t width) {
    Table bits;
    for (uint64_t offset : tabulate(layout))
      for (uint64_t bit = 0; bit < width; ++bit)
        bits.push_back(offset * width + bit);
    return sorted(bits);
  };
  int changed = 0;
  for (int k = 0; k < 4 * trials; ++k) {
    Layout layout = random.decorated(100);
    uint64_t from = random.pick({1, 2, 4, 6}), to = random.pick({1, 2, 4, 8});
    if (std::optional<Layout> result = ifDefined(recast(layout, from, to))) {
      ASSERT_EQ(bitsOf(*result, to), bitsOf(layout, from)) << layout;
      changed += from != to;
    }
  }
  EXPECT_GT(changed, trials / 4);
}

TEST(Layouts, CompactFromAShape) {
  Random random(10);
  for (int k = 0; k < trials; ++k) {
    Tuple shape = Tuple::flat(random.shape(200).getEntries());
    Table fastestFirst = upTo(shape.length()),
          all = upTo(product(shape).getValue());
    ASSERT_EQ(tabulate(must(columnMajor(shape))), all);
    Table reversed(fastestFirst.rbegin(), fastestFirst.rend());
    ASSERT_EQ(tabulate(must(permute(must(rowMajor(shape)), reversed))), all);
    random.shuffle(fastestFirst);
    Tuple order = shape;
    for (auto [rank, position] : llvm::enumerate(fastestFirst))
      order.getEntries()[position] = rank;
    ASSERT_EQ(
        tabulate(must(permute(must(ordered(shape, order)), fastestFirst))),
        all);
  }
}

TEST(Layouts, EverydayFunctions) {
  Random random(10);
  for (int k = 0; k < trials; ++k) {
    Layout layout = random.decorated(200), other = random.layout(6);
    std::vector<Tree> modes = layout.getTree().modes();
    auto with = [&](ArrayRef<Tree> picked) {
      return must(Layout::get(Tree::tuple(picked), layout.getOffset(),
                              layout.getSwizzle()));
    };
    if (layout.getTree().isEntry() || modes.empty())
      continue;
    uint64_t i = random.below(modes.size()), j = random.below(modes.size());
    ASSERT_EQ(must(selectModes(layout, {i, j})), with({modes[i], modes[j]}));
    ASSERT_EQ(must(takeModes(layout, i, modes.size())),
              with(ArrayRef(modes).drop_front(i)));
    ASSERT_EQ(must(takeModes(must(appendMode(layout, other)), 0, modes.size())),
              layout);
    ASSERT_EQ(
        must(takeModes(must(prependMode(layout, other)), 1, modes.size() + 1)),
        layout);
    ASSERT_TRUE(must(mode(must(replaceMode(layout, i, other)), i)).getTree() ==
                other.getTree());

    Tuple sizes = must(productEach(layout.getShape()));
    ASSERT_EQ(must(coalesce(layout, sizes.map([](Leaf) { return Leaf(1); }))),
              must(coalesce(layout, sizes)));
    ASSERT_EQ(tabulate(must(withShape(layout, sizes))), tabulate(layout));
    ASSERT_EQ(tabulate(must(collapseZeros(layout))),
              tabulate(must(filterZeros(layout))));

    Layout like = must(makeLayoutLike(layout));
    ASSERT_TRUE(must(isCompact(must(filterZeros(like))))) << layout;
    for (auto [a, x] : llvm::zip_equal(layout.getEntries(), like.getEntries()))
      for (auto [b, y] :
           llvm::zip_equal(layout.getEntries(), like.getEntries()))
        ASSERT_TRUE(a.extent == 1 || b.extent == 1 ||
                    a.stride.getValue() >= b.stride.getValue() ||
                    x.stride.getValue() < y.stride.getValue())
            << layout;

    uint64_t divisor = 1 + random.below(12), left = divisor;
    bool divides = true;
    Tuple rounded =
        Tuple::flat(layout.getShape().getEntries()).map([&](Leaf extent) {
          uint64_t own = extent.getValue(),
                   by = std::exchange(left, llvm::divideCeil(left, own));
          divides &= own % by == 0 || by % own == 0;
          return Leaf(llvm::divideCeil(own, by));
        });
    Tuple flat = Tuple::flat(layout.getShape().getEntries());
    ASSERT_TRUE(must(ceilDivide(flat, Tuple(divisor))) == rounded);
    ASSERT_TRUE(ifDefined(shapeDivide(flat, Tuple(divisor))) ==
                (divides ? std::optional(rounded) : std::nullopt));
  }
}
