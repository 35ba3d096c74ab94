//===- DescriptorTest.cpp - Tensor maps and matrix descriptors ------------===//

#include "Algebra/Gpu/MatrixDescriptors.h"
#include "Algebra/Gpu/TensorMaps.h"
#include "Support.h"
#include "llvm/ADT/Sequence.h"
#include "gtest/gtest.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;
using namespace mlir::layout::test;

/// Often one stride of `tile` is changed, or its swizzle.
static Layout disturb(Random &random, const Layout &tile) {
  test::Tree tree = tile.getTree();
  Leaf &stride =
      tree.getEntries()[random.below(tree.getEntries().size())].stride;
  if (random.oneIn(2))
    stride = random.oneIn(2) ? stride * 2 : stride + random.pick({1, 8, 512});
  return must(Layout::get(
      tree, 0,
      random.oneIn(5) ? must(Swizzle::get(int64_t(random.below(4)), 3, 3))
                      : tile.getSwizzle()));
}

/// The layout at the end of the message, if it suggests one.
static std::optional<Layout> readNearest(llvm::Error error) {
  std::string message = llvm::toString(std::move(error));
  if (!StringRef(message).contains("the nearest"))
    return std::nullopt;
  return must(parseLayout(StringRef(message).rsplit(" is ").second));
}

/// As the ISA says, the bits of an address from 128 on move its 16-byte chunk.
static uint64_t swizzleBytes(uint64_t address, uint64_t rowBytes) {
  return rowBytes ? address ^ (address >> 7) % (rowBytes / 16) << 4 : address;
}

static void expectBoxesFill(const Layout &tile, const Box &box) {
  uint64_t bytes = box.format.bytes, row = box.sizes.front() * bytes,
           rowBytes = box.format.swizzleBytes;
  ASSERT_TRUE(row % 16 == 0 && (rowBytes == 0 || row == rowBytes) &&
              *llvm::max_element(box.sizes) <= 256);
  ASSERT_EQ(box.countBytes(), test::sizeOf(tile) * bytes);
  std::set<uint64_t> reached;
  for (const Box::Copy &copy : box.copies) {
    ASSERT_EQ(copy.offset * bytes % std::max<uint64_t>(128, 8 * rowBytes), 0U);
    for (uint64_t k = 0; k < llvm::product_of(box.sizes); ++k) {
      SmallVector<Leaf> coordinate(box.modes.size());
      for (uint64_t axis = 0, rest = k; axis < box.modes.size();
           rest /= box.sizes[axis++])
        coordinate[box.modes[axis]] =
            copy.corner[axis] + rest % box.sizes[axis];
      uint64_t offset =
          must(mlir::layout::apply(tile, Tuple::flat(coordinate))).getValue();
      ASSERT_EQ(offset * bytes,
                swizzleBytes((copy.offset + k) * bytes, rowBytes));
      reached.insert(offset);
    }
  }
  ASSERT_EQ(reached.size(), test::sizeOf(tile));
}

TEST(TensorMaps, BoxesFillTheTileOrTheNearestOne) {
  Random random(1);
  int accepted = 0, suggested = 0;
  for (int trial = 0; trial < 600; ++trial) {
    uint64_t bits = random.pick({8, 16, 32, 64});
    TileFormat format =
        must(TileFormat::get(bits, random.pick({0, 32, 64, 128})));
    std::vector<size_t> order(2 + random.below(2));
    std::iota(order.begin(), order.end(), 0);
    random.shuffle(order);
    SmallVector<uint64_t> sizes(order.size(), random.pick({1, 2, 3}));
    sizes[order[0]] = format.getRow() * random.pick({1, 1, 2, 3});
    sizes[order[1]] = random.oneIn(30) ? 264 : random.pick({8, 8, 16, 24});
    Layout tile = disturb(random, must(stackRows(format, sizes, order)));
    SCOPED_TRACE(text(tile, ", ", bits, " bits"));
    Expected<Box> box = findBox(tile, bits);
    if (box) {
      expectBoxesFill(tile, *box);
      ++accepted;
    } else if (std::optional<Layout> nearest = readNearest(box.takeError())) {
      expectBoxesFill(*nearest, must(findBox(*nearest, bits)));
      for (size_t k : order)
        ASSERT_GE(test::sizeOf(must(mode(*nearest, k))), sizes[k]);
      ++suggested;
    }
  }
  EXPECT_GT(accepted, 200);
  EXPECT_GT(suggested, 200);
}

/// Through the bits and back, each step along k reads its part of the tile.
static void expectStepsRead(const Layout &tile, uint64_t bits,
                            ArrayRef<MatrixDescriptor> steps) {
  uint64_t lines = test::sizeOf(must(mode(tile, 0)));
  test::Table read;
  for (const MatrixDescriptor &step : steps) {
    ASSERT_EQ(step.getBits() - step.start / 16,
              steps.front().getBits() - steps.front().start / 16);
    llvm::append_range(
        read, tabulate(must(must(MatrixDescriptor::fromBits(step.getBits(),
                                                            bits, step.major))
                                .toLayout(lines))));
  }
  ASSERT_EQ(read, tabulate(tile));
}

TEST(MatrixDescriptors, StandForTheTileOrTheNearestOne) {
  Random random(2);
  int accepted = 0, suggested = 0;
  for (int trial = 0; trial < 600; ++trial) {
    uint64_t bits = random.pick({8, 16, 32}),
             rowBytes = random.pick({0, 32, 64, 128});
    Major major = random.oneIn(2) ? Major::K : Major::MN;
    uint64_t along = 1024 / bits * random.pick({1, 2}),
             across = random.pick({32, 64});
    Layout standard =
        must(findSharedLayout(bits, major,
                              major == Major::K ? Tuple::flat({across, along})
                                                : Tuple::flat({along, across}),
                              rowBytes));
    Layout tile = disturb(random, standard);
    SCOPED_TRACE(text(tile, ", ", bits, " bits"));
    auto steps = findMatrixDescriptors(tile, bits);
    if (steps) {
      expectStepsRead(tile, bits, *steps);
      ++accepted;
    } else if (std::optional<Layout> nearest = readNearest(steps.takeError())) {
      ASSERT_NE(tile, standard);
      expectStepsRead(*nearest, bits,
                      must(findMatrixDescriptors(*nearest, bits)));
      ++suggested;
    }
  }
  EXPECT_GT(accepted, 200);
  EXPECT_GT(suggested, 200);
  EXPECT_EQ(accepted + suggested, 600);
}
