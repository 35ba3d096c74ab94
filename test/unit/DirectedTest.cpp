//===- DirectedTest.cpp - Negative and basis strides by brute force -------===//

#include "Directed.h"
#include "Algebra/Operations/Layouts/OffsetToCoord.h"
#include "layout/Algebra/Access.h"
#include "llvm/ADT/Sequence.h"
#include <gtest/gtest.h>

using namespace mlir::layout;
using namespace mlir::layout::test;

static constexpr int trials = 4000;

TEST(Directed, ComposeAndDivideAreExact) {
  Random random(1);
  int defined = 0, refused = 0;
  for (int k = 0; k < 2 * trials; ++k) {
    Layout outer = random.directed(400), inner = random.layout(40);
    for (int retry = 0; retry < 20 && tabulate(inner).back() >= sizeOf(outer);
         ++retry)
      inner = random.layout(40);
    Fit fit = random.oneIn(2) ? Fit::Strict : Fit::Extend;
    if (!mayExtend(outer))
      fit = Fit::Strict;
    std::optional<Layout> wanted = defineSignedCompose(outer, inner, fit);
    ASSERT_EQ(ifDefined(compose(outer, inner, fit)), wanted)
        << outer << ", " << inner;
    ASSERT_EQ(ifDefined(divide(outer, inner, Arrangement::Logical, fit)),
              defineSignedDivide(outer, inner, fit))
        << outer << ", " << inner;
    ++(wanted ? defined : refused);
  }
  EXPECT_GT(defined, trials);
  EXPECT_GT(refused, trials / 10);
}

/// Small strides of both signs make carries cancel often.
TEST(Directed, CarriesThatCancel) {
  Random random(2);
  int pointwise = 0;
  for (int k = 0; k < 5 * trials; ++k) {
    std::vector<Entry> outer(3 + random.below(2)), inner(1 + random.below(2));
    bool hasAxes = random.oneIn(3);
    for (Entry &entry : outer)
      entry = Entry::get(
          2 + random.below(2),
          Stride::get(int64_t(random.below(5)) - 2,
                      hasAxes ? std::optional<unsigned>(random.oneIn(4))
                              : std::nullopt));
    for (Entry &entry : inner)
      entry = {2 + random.below(4), random.below(12)};
    Layout a = must(Layout::get(Tree::flat(outer))),
           b = must(Layout::get(Tree::flat(inner)));
    Trace trace;
    std::optional<Layout> result =
        ifDefined(compose(a, b, Fit::Extend, &trace));
    ASSERT_EQ(result, defineSignedCompose(a, b, Fit::Extend)) << a << ", " << b;
    pointwise += result && trace.tiers.back() == Tier::Pointwise;
  }
  EXPECT_GT(pointwise, 20);
}

TEST(Directed, BasisStridesIndexTheModesOfTheOuterLayout) {
  Random random(3);
  int defined = 0;
  for (int k = 0; k < 2 * trials; ++k) {
    Layout outer =
        random.oneIn(2) ? random.layout(2000) : random.directed(2000);
    size_t rank = std::min<size_t>(outer.getTree().rank(), 3);
    Tree tree = random.layout(12).getTree();
    if (rank == 0 || tree.length() == 0)
      continue;
    for (Entry &entry : tree.getEntries())
      entry.direction = Direction(0, random.below(rank));
    Layout inner = must(Layout::get(tree));
    Fit fit = random.oneIn(2) ? Fit::Strict : Fit::Extend;
    Table sums = tabulateSigned(inner);
    bool isInRange = true;
    for (uint64_t &value : sums) {
      int64_t coordinate = int64_t(std::exchange(value, 0));
      for (unsigned axis = 0; axis < rank; ++axis) {
        Layout own = must(mode(outer, axis));
        isInRange &= fit == Fit::Extend ||
                     uint64_t(decode(coordinate, axis)) < sizeOf(own);
        value += sumAt(own, decode(coordinate, axis));
      }
    }
    std::optional<Layout> wanted =
        isInRange ? recognizeSigned(sums, inner.getShape(), outer)
                  : std::nullopt;
    ASSERT_EQ(ifDefined(compose(outer, inner, fit)), wanted)
        << outer << ", " << inner;
    defined += wanted.has_value();
  }
  EXPECT_GT(defined, trials / 2);
}

TEST(Directed, ApplySliceAndCoalesce) {
  Random random(4);
  for (int k = 0; k < trials; ++k) {
    Layout layout = random.directed(200);
    Table table = tabulateSigned(layout), sums;
    for (uint64_t index = 0; index < table.size(); ++index)
      sums.push_back(sumAt(layout, index));
    uint64_t index = random.below(table.size());
    ASSERT_EQ(encode(must(offsetOf(layout, Tuple(index)))),
              int64_t(table[index]))
        << layout;
    ASSERT_EQ(ifDefined(apply(layout, Tuple(index))).has_value(),
              !layout.givesCoordinates() && int64_t(table[index]) >= 0);
    ASSERT_EQ(must(coalesce(layout)),
              recognizeSigned(sums, Tuple(table.size()), layout))
        << layout;
    if (layout.getTree().rank() != 2)
      continue;
    uint64_t rows = sizeOf(must(mode(layout, 0))), column = index / rows;
    Layout picked =
        must(slice(layout, Coordinate::flat({std::nullopt, Leaf(column)})));
    ASSERT_EQ(tabulateSigned(picked),
              ArrayRef(table).slice(column * rows, rows).vec())
        << layout;
  }
}

TEST(Directed, Inside) {
  Random random(5);
  int inside = 0;
  for (int k = 0; k < 2 * trials; ++k) {
    Layout layout = random.directed(12);
    if (layout.getSwizzle())
      continue;
    std::vector<Leaf> sizes(layout.getOrigin().getParts().size());
    for (Leaf &size : sizes)
      size = 1 + random.below(90);
    auto holds = [&](uint64_t value) {
      return llvm::all_of(llvm::enumerate(sizes), [&](auto size) {
        return uint64_t(decode(int64_t(value), size.index())) <
               size.value().getValue();
      });
    };
    Table table = tabulateSigned(layout);
    uint64_t index = random.below(table.size());
    ASSERT_EQ(
        must(isInside(layout, Coordinate(Leaf(index)), Tuple::flat(sizes))),
        holds(table[index]))
        << layout;
    ASSERT_EQ(
        must(isInside(layout, Coordinate(std::nullopt), Tuple::flat(sizes))),
        llvm::all_of(table, holds))
        << layout;
    inside += holds(table[index]);
  }
  EXPECT_GT(inside, trials / 2);
}

TEST(Directed, APredicateIsTiledAsItsDataIs) {
  Random random(6);
  for (int k = 0; k < trials / 4; ++k) {
    Tuple shape = Tuple::flat({1 + random.below(20), 1 + random.below(20)});
    Tiler tiler = must(Tiler::fromShape(
        toCoordinate(Tuple::flat({1 + random.below(8), 1 + random.below(8)}))));
    Layout tiles = must(divide(must(identityLayout(shape)), tiler,
                               Arrangement::Zipped, Fit::Extend));
    Coordinate point = toCoordinate(must(indexToCoord(
        must(productEach(tiles.getShape())), random.below(sizeOf(tiles)))));
    ASSERT_EQ(must(isInside(tiles, point, shape)),
              must(inBounds(must(rowMajor(shape)), tiler, point)));
  }
}

TEST(Directed, QuestionsAboutOffsets) {
  Random random(7);
  int located = 0;
  for (int k = 0; k < 2 * trials; ++k) {
    Layout layout = random.directed(60), other = random.directed(4);
    Table table = tabulateSigned(layout);
    ASSERT_EQ(must(isInjective(layout)), !hasRepeats(table)) << layout;
    ASSERT_EQ(must(isSameFunction(layout, other)),
              table == tabulateSigned(other) &&
                  layout.givesCoordinates() == other.givesCoordinates());
    if (layout.givesCoordinates())
      continue;
    int64_t largest = -1;
    for (uint64_t offset : table)
      largest = std::max(largest, int64_t(offset));
    ASSERT_EQ(must(cosize(layout)), uint64_t(largest + 1)) << layout;
    ASSERT_EQ(must(isCompact(layout)), sorted(table) == upTo(table.size()))
        << layout;

    uint64_t width = must(vectorWidth(layout));
    auto keeps = [&](uint64_t run) {
      return table.size() % run == 0 &&
             llvm::all_of(llvm::seq(table.size()), [&](size_t i) {
               return table[i] == table[i - i % run] + i % run &&
                      table[i] % run == i % run;
             });
    };
    ASSERT_TRUE(keeps(width) && !keeps(2 * width)) << layout;

    uint64_t offset = table[random.below(table.size())] + random.below(2);
    Offset wanted(SignedLeaf::get(offset));
    std::optional<Tuple> found =
        ifDefined(mlir::layout::detail::locateOffset(layout, wanted));
    ASSERT_EQ(found.has_value(),
              !hasRepeats(table) && llvm::is_contained(table, offset))
        << layout;
    ASSERT_TRUE(!found || must(offsetOf(layout, *found)) == wanted) << layout;
    located += found.has_value();
    if (std::optional<Layout> halves = ifDefined(recast(layout, 16, 8))) {
      Table bytes;
      for (uint64_t element : table)
        bytes.insert(bytes.end(), {2 * element, 2 * element + 1});
      ASSERT_EQ(sorted(tabulateSigned(*halves)), sorted(bytes)) << layout;
      ASSERT_EQ(sorted(tabulateSigned(must(recast(*halves, 8, 16)))),
                sorted(table))
          << layout;
    }
  }
  EXPECT_GT(located, trials / 8);
}
