//===- AtomTest.cpp - Who holds what --------------------------------------===//

#include "Algebra/Gpu/Atoms.h"
#include "Algebra/Gpu/Pieces.h"
#include "Support.h"
#include "llvm/ADT/Sequence.h"
#include "gtest/gtest.h"
#include <random>

using namespace mlir::layout;
using namespace mlir::layout::detail;

using namespace mlir::layout::test;

/// A layout of this shape that numbers its coordinates in some order.
static Layout drawIds(std::mt19937 &random, size_t rank) {
  SmallVector<Leaf> shape, order;
  for (size_t k = 0; k < rank; ++k) {
    shape.push_back(1 + random() % 3);
    order.push_back(k);
  }
  std::shuffle(order.begin(), order.end(), random);
  return must(ordered(Tuple::flat(shape), Tuple::flat(order)));
}

static uint64_t offsetFor(const Layout &layout, ArrayRef<Leaf> coordinate) {
  return must(mlir::layout::apply(layout, Tuple::flat(coordinate))).getValue();
}

static uint64_t extentOf(const Layout &layout, size_t k) {
  return must(mode(layout, k)).size().getValue();
}

TEST(Atoms, AWarpHoldsOneInstructionsShareOfEachRepetition) {
  std::mt19937 random(1);
  const StringRef names[] = {"m16n8k16_f16", "m16n8k8_tf32",   "m16n8k32_s8",
                             "m8n8k4_f64",   "m64n24k16_bf16", "m64n8k32_e4m3"};
  for (int trial = 0; trial < 500; ++trial) {
    Atom atom = must(Atom::get(names[random() % std::size(names)]));
    auto operand = Atom::Operand(random() % 3);
    Layout warps = drawIds(random, 3), one = must(findOwners(atom, operand));
    auto [rows, columns] = atom.getShape(operand);
    size_t down = operand == Atom::B, across = operand == Atom::C ? 1 : 2;
    uint64_t height = rows * extentOf(warps, down),
             width = columns * extentOf(warps, across);
    Layout all = must(
        findOwners(atom, operand, warps, Tuple::flat({3 * height, 2 * width})));

    SmallVector<Leaf> warp;
    for (size_t k = 0; k < 3; ++k)
      warp.push_back(random() % extentOf(warps, k));
    uint64_t lane = random() % atom.getThreads(),
             value = random() % extentOf(one, 1), i = random() % 3,
             j = random() % 2, place = offsetFor(one, {lane, value});
    uint64_t row = place % rows + rows * warp[down].getValue() + height * i,
             column =
                 place / rows + columns * warp[across].getValue() + width * j;
    ASSERT_EQ(offsetFor(all, {lane + atom.getThreads() * offsetFor(warps, warp),
                              value, i, j}),
              row + 3 * height * column)
        << text(atom, ' ', warps);
  }
}

/// By definition, a piece is a longest aligned run that the fragment has whole.
TEST(Pieces, AreTheLongestAlignedRuns) {
  Random random(3);
  for (int trial = 0; trial < 1000; ++trial) {
    Layout layout = random.layout(64);
    if (!must(isInjective(layout)))
      continue;
    uint64_t bytes = uint64_t(1) << trial % 4, aligned = uint64_t(1)
                                                         << trial % 5;
    std::set<uint64_t> offsets;
    for (uint64_t k = 0; k < layout.size().getValue(); ++k)
      offsets.insert(offsetAt(layout, k));
    auto findAlignment = [&](SignedLeaf offset) {
      return llvm::MinAlign(aligned, offset.getValue() * bytes);
    };
    Transfer transfer =
        must(findPieces(Side{Fragment(layout), findAlignment, ""}, bytes));
    size_t moved = 0;
    for (const Piece &piece : transfer.pieces) {
      uint64_t start = piece.offsets.front().getValue(), width = 1;
      auto isWhole = [&](uint64_t count) {
        uint64_t first = start / count * count;
        return count * bytes <= aligned &&
               llvm::all_of(llvm::seq(first, first + count),
                            [&](uint64_t k) { return offsets.count(k); });
      };
      while (isWhole(2 * width))
        width *= 2;
      ASSERT_EQ(piece.elements.size(), width) << text(layout);
      for (auto [k, element] : llvm::enumerate(piece.elements))
        ASSERT_EQ(offsetAt(layout, element), start + k) << text(layout);
      moved += width;
    }
    ASSERT_EQ(moved, offsets.size()) << text(layout);
  }
}

TEST(Atoms, AThreadCopiesOneBlockOfEachRepetition) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 500; ++trial) {
    size_t rank = 1 + random() % 3;
    Layout threads = drawIds(random, rank), values = drawIds(random, rank);
    SmallVector<Leaf> tile, thread, value, coordinate(2);
    uint64_t place = 0, step = 1;
    for (size_t k = 0; k < rank; ++k) {
      uint64_t count = extentOf(threads, k), length = extentOf(values, k),
               copies = 1 + random() % 3;
      tile.push_back(count * length * copies);
      thread.push_back(random() % count);
      value.push_back(random() % length);
      coordinate.push_back(random() % copies);
      place +=
          step * (value[k] + (thread[k] + coordinate.back() * count) * length)
                     .getValue();
      step *= tile[k].getValue();
    }
    coordinate[0] = offsetFor(threads, thread);
    coordinate[1] = offsetFor(values, value);
    ASSERT_EQ(
        offsetFor(must(findCopyOwners(threads, values, Tuple::flat(tile))),
                  coordinate),
        place)
        << text(threads, ' ', values);
  }
}
