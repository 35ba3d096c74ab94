//===- TilingTest.cpp - Laws of tilers, arrangements and partitions -------===//

#include "Support.h"
#include <gtest/gtest.h>

using namespace mlir::layout;
using namespace mlir::layout::test;

static constexpr int trials = 1500;

static Tiler byMode(uint64_t rows, uint64_t columns) {
  return must(Tiler::fromShape(toCoordinate(Tuple::flat({rows, columns}))));
}

static Layout matrix(Random &random, uint64_t rows, uint64_t columns) {
  uint64_t pad = random.below(3);
  Tree tree = random.oneIn(2)
                  ? Tree::flat({{rows, 1}, {columns, rows + pad}})
                  : Tree::flat({{rows, columns + pad}, {columns, 1}});
  uint64_t offset = random.below(9);
  return must(Layout::get(tree, offset,
                          random.oneIn(2) ? Swizzle() : random.swizzle()));
}

static uint64_t at(const Layout &layout, const Tuple &coordinate) {
  return must(apply(layout, coordinate)).getValue();
}

static Nested<std::optional<Layout>> randomTiler(Random &random,
                                                 const Tree &tree) {
  using Parts = Nested<std::optional<Layout>>;
  if (random.oneIn(6))
    return Parts(std::nullopt);
  if (tree.isEntry() || random.oneIn(4))
    return Parts(must(Layout::get(
        Tree({random.pick({1, 2, 2, 3, 4}), random.pick({1, 1, 1, 2})}))));
  Parts parts;
  std::vector<Tree> modes = tree.modes();
  for (const Tree &mode : ArrayRef(modes).take_front(1 + random.below(3)))
    parts.append(randomTiler(random, mode));
  return parts;
}

TEST(Tiling, DividesArePermutationsAndExtendDropsNothing) {
  Random random(1);
  int defined = 0;
  for (int k = 0; k < trials; ++k) {
    Layout layout = random.decorated(300);
    Tiler tiler = randomTiler(random, layout.getTree());
    Table whole = sorted(tabulate(layout));
    std::optional<Layout> zipped =
        ifDefined(divide(layout, tiler, Arrangement::Zipped));
    if (zipped) {
      ++defined;
      ASSERT_EQ(zipped->getTree().rank(), 2U);
      ASSERT_EQ(sorted(tabulate(*zipped)), whole) << layout << text(tiler);
      ASSERT_EQ(sorted(tabulate(must(divide(layout, tiler)))), whole);
      for (Arrangement other : {Arrangement::Tiled, Arrangement::Flat})
        ASSERT_EQ(tabulate(must(divide(layout, tiler, other))),
                  tabulate(*zipped));
    }
    std::optional<Layout> extended =
        ifDefined(divide(layout, tiler, Arrangement::Zipped, Fit::Extend));
    ASSERT_TRUE(!zipped || extended == zipped) << layout << text(tiler);
    if (!extended)
      continue;
    Table inside;
    for (uint64_t index = 0; index < sizeOf(*extended); ++index) {
      uint64_t tile = sizeOf(must(mode(*extended, 0)));
      if (sizeOf(*extended) > 60 ||
          must(inBounds(
              layout, tiler,
              toCoordinate(Tuple::flat({index % tile, index / tile})))))
        inside.push_back(valueAt(*extended, index));
    }
    inside = sorted(inside);
    ASSERT_TRUE(sizeOf(*extended) > 60
                    ? std::includes(inside.begin(), inside.end(), whole.begin(),
                                    whole.end())
                    : inside == whole)
        << layout << text(tiler);
  }
  EXPECT_GT(defined, trials / 4);
}

TEST(Tiling, TilesAndPartitionsOfAMatrix) {
  Random random(2);
  for (int k = 0; k < trials; ++k) {
    uint64_t rows = 1 + random.below(4), columns = 1 + random.below(4);
    uint64_t down = 1 + random.below(4), across = 1 + random.below(4);
    Layout layout = matrix(random, rows * down, columns * across);
    uint64_t i = random.below(rows), j = random.below(columns);
    uint64_t p = random.below(down), q = random.below(across);
    Tuple inTile = Tuple::flat({i, j}), inGrid = Tuple::flat({p, q});
    uint64_t wanted = at(layout, Tuple::flat({p * rows + i, q * columns + j}));

    Tiler tiler = byMode(rows, columns);
    ASSERT_EQ(at(must(divide(layout, tiler, Arrangement::Zipped)),
                 Tuple::tuple({inTile, inGrid})),
              wanted);
    ASSERT_EQ(at(must(divide(layout, tiler, Arrangement::Flat)),
                 Tuple::flat({i, j, p, q})),
              wanted);
    ASSERT_EQ(at(must(compose(layout, tiler)), inTile), at(layout, inTile));
    ASSERT_EQ(at(must(localTile(layout, tiler, toCoordinate(inGrid))), inTile),
              wanted);
    ASSERT_EQ(at(must(localTile(layout, tiler, Coordinate::flat({Leaf(p)}))),
                 Tuple::flat({i, j, q})),
              wanted);
    Tuple shape = Tuple::flat({rows, columns});
    Layout threads =
        must(random.oneIn(2) ? rowMajor(shape) : columnMajor(shape));
    ASSERT_EQ(
        at(must(localPartition(layout, threads, at(threads, inTile))), inGrid),
        wanted);
  }
}

TEST(Tiling, ProductsRepeatTheBlock) {
  Random random(3);
  for (int k = 0; k < 2 * trials; ++k) {
    Tuple own =
        Tuple::flat({random.pick({1, 2, 3, 4, 8}), random.pick({2, 4, 8})});
    Tuple counts = Tuple::flat({1 + random.below(3), 1 + random.below(3)});
    Layout plain = must(rowMajor(own)), pattern = must(columnMajor(counts));
    Layout block = must(
        applySwizzle(plain, random.oneIn(2) ? Swizzle() : random.swizzle()));
    Table wanted;
    for (uint64_t copy = 0; copy < sizeOf(pattern); ++copy)
      for (uint64_t offset : tabulate(plain))
        wanted.push_back(
            swizzled(block.getSwizzle(), offset + copy * sizeOf(block)));
    Layout result = must(product(block, pattern));
    ASSERT_EQ(tabulate(result), wanted) << block;
    for (Arrangement other :
         {Arrangement::Zipped, Arrangement::Tiled, Arrangement::Flat})
      ASSERT_EQ(tabulate(must(product(block, pattern, other))), wanted);

    auto digit = [&](Leaf extent) {
      return Leaf(random.below(extent.getValue()));
    };
    Tuple a = own.map(digit), b = counts.map(digit);
    uint64_t offset = at(result, Tuple::tuple({a, b}));
    Layout blocked = must(blockedProduct(block, pattern));
    ASSERT_EQ(
        at(blocked, Tuple::flat({a[0] + b[0] * own[0], a[1] + b[1] * own[1]})),
        offset);
    ASSERT_EQ(
        at(must(rakedProduct(block, pattern)),
           Tuple::flat({b[0] + a[0] * counts[0], b[1] + a[1] * counts[1]})),
        offset);
    ASSERT_EQ(must(tileToShape(block, Tuple::flat({own[0] * counts[0],
                                                   own[1] * counts[1]}))),
              blocked);
  }
}

TEST(Tiling, PaddedBlocksAreTiledInOrder) {
  Random random(4);
  for (int k = 0; k < trials; ++k) {
    // Less padding than a row has, so no copy fits into it.
    uint64_t rows = 2 + random.below(4), columns = 2 + random.below(6),
             pitch = columns + random.below(columns);
    uint64_t down = 1 + random.below(3), across = 1 + random.below(3);
    bool isRowMajor = random.oneIn(2);
    Layout block = must(Layout::get(Tree::flat({{rows, pitch}, {columns, 1}}),
                                    0, random.swizzle()));
    Layout whole =
        must(tileToShape(block, Tuple::flat({rows * down, columns * across}),
                         Tuple::flat({isRowMajor, !isRowMajor})));
    uint64_t i = random.below(rows * down), j = random.below(columns * across);
    uint64_t copy = isRowMajor ? i / rows * across + j / columns
                               : i / rows + j / columns * down;
    ASSERT_EQ(at(whole, Tuple::flat({i, j})),
              swizzled(block.getSwizzle(),
                       copy * rows * pitch + i % rows * pitch + j % columns));
  }
}

TEST(Tiling, AProjectionDropsModes) {
  Random random(5);
  for (int k = 0; k < trials; ++k) {
    std::vector<Leaf> tile{1 + random.below(4), 1 + random.below(4),
                           1 + random.below(4)};
    std::vector<Leaf> place{random.below(tile[0].getValue()),
                            random.below(tile[1].getValue()),
                            random.below(tile[2].getValue())};
    size_t dropped = random.below(3);
    Coordinate projection = Coordinate::flat({Leaf(1), Leaf(1), Leaf(1)});
    projection.getEntries()[dropped].reset();
    auto without = [&](std::vector<Leaf> all) {
      all.erase(all.begin() + ptrdiff_t(dropped));
      return Tuple::flat(all);
    };
    auto tilerOf = [](const Tuple &shape) {
      return must(Tiler::fromShape(toCoordinate(shape)));
    };
    Layout matrix = must(rowMajor(Tuple::flat({48, 60})));
    ASSERT_EQ(must(localTile(matrix, tilerOf(Tuple::flat(tile)),
                             toCoordinate(Tuple::flat(place)), projection)),
              must(localTile(matrix, tilerOf(without(tile)),
                             toCoordinate(without(place)))));
    Layout threads = must(rowMajor(Tuple::flat(tile))),
           fewer = must(rowMajor(without(tile)));
    ASSERT_EQ(must(localPartition(matrix, threads,
                                  at(threads, Tuple::flat(place)), projection)),
              must(localPartition(matrix, fewer, at(fewer, without(place)))));
  }
}
