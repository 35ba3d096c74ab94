//===- AccessTest.cpp - Memory questions against a direct simulation ------===//

#include "layout/Algebra/Access.h"
#include "Support.h"
#include <gtest/gtest.h>
#include <map>

using namespace mlir::layout;
using namespace mlir::layout::test;

/// Serves one word from each bank in a cycle, and counts the cycles of the
/// slowest phase.
static unsigned simulateBanks(const Table &starts, uint64_t bytes) {
  size_t phase = bytes == 16 ? 8 : bytes == 8 ? 16 : 32;
  unsigned worst = 1;
  for (size_t first = 0; first < starts.size(); first += phase) {
    std::set<uint64_t> words;
    for (uint64_t start : ArrayRef(starts).drop_front(first).take_front(phase))
      for (uint64_t byte = 0; byte < bytes; ++byte)
        words.insert((start + byte) / 4);
    for (unsigned cycles = 1; !words.empty(); ++cycles) {
      std::map<uint64_t, uint64_t> served;
      for (uint64_t word : words)
        served.emplace(word % 32, word);
      for (auto [bank, word] : served)
        words.erase(word);
      worst = std::max(worst, cycles);
    }
  }
  return worst;
}

static Table startsOf(const Layout &layout, uint64_t elementBytes) {
  Table starts = tabulate(layout);
  starts.resize(std::min<size_t>(starts.size(), 32));
  for (uint64_t &start : starts)
    start *= elementBytes;
  return starts;
}

TEST(Access, BanksSectorsAndSwizzles) {
  Random random(1);
  int cured = 0;
  for (int k = 0; k < 600; ++k) {
    uint64_t elementBytes = random.pick({1, 2, 4, 8, 16});
    uint64_t elements =
        std::min(random.pick({1, 1, 2, 4, 8}), 16 / elementBytes);
    uint64_t scale = elements * random.pick({1, 1, 4, 8, 32}),
             bytes = elements * elementBytes;
    Layout layout = must(
        Layout::get(random.layout(100).getTree().map([&](const Entry &entry) {
          return Entry{entry.extent, entry.stride * scale};
        })));
    WarpAccess access = must(warpAccess(layout, elementBytes, elements));
    Table starts = startsOf(layout, elementBytes);
    ASSERT_EQ(bankConflicts(access), simulateBanks(starts, bytes)) << layout;
    std::set<uint64_t> touched;
    for (uint64_t start : starts)
      touched.insert({start / 32, (start + bytes - 1) / 32});
    ASSERT_EQ(sectors(access), touched.size()) << layout;

    auto cures = [&](Swizzle swizzle) {
      return (!swizzle || elements <= uint64_t(1) << swizzle.getBase()) &&
             simulateBanks(
                 startsOf(must(applySwizzle(layout, swizzle)), elementBytes),
                 bytes) == 1;
    };
    if (std::optional<Swizzle> swizzle = findSwizzle(access)) {
      ASSERT_TRUE(cures(*swizzle)) << layout;
      cured += bool(*swizzle);
      continue;
    }
    for (int64_t bits = 1; bits <= 5; ++bits)
      for (int64_t base = 0; base + bits <= 7; ++base)
        for (int64_t shift = bits; shift <= 8; ++shift)
          ASSERT_FALSE(cures(must(Swizzle::get(bits, base, shift)))) << layout;
  }
  EXPECT_GT(cured, 50);
}

TEST(Access, KnownPatterns) {
  for (auto [expression, value] : {std::pair("bank_conflicts(32:32, 4)", "32"),
                                   {"bank_conflicts(32:33, 4)", "1"},
                                   {"bank_conflicts(32:0, 4)", "1"},
                                   {"bank_conflicts(32:1, 16)", "1"},
                                   {"bank_conflicts(32:64, 2, 8)", "8"},
                                   {"sectors(32:1, 4)", "4"},
                                   {"find_swizzle(32:32, 4)", "S<5,0,5>"},
                                   {"find_swizzle(32:64, 2, 8)", "S<3,3,3>"}})
    EXPECT_EQ(must(calculate(expression)), value) << expression;
}

TEST(Access, VectorWidth) {
  Random random(2);
  int wide = 0;
  for (int k = 0; k < 20000; ++k) {
    Layout layout = random.decorated(128);
    Table table = tabulate(layout);
    auto allows = [&](uint64_t width) {
      for (uint64_t index = 0; index < table.size(); ++index)
        if (uint64_t first = table[index - index % width];
            first % width != 0 || table[index] != first + index % width)
          return false;
      return table.size() % width == 0;
    };
    uint64_t width = 1;
    while (allows(2 * width))
      width *= 2;
    ASSERT_EQ(must(vectorWidth(layout)), width) << layout;
    wide += width > 1;
  }
  EXPECT_GT(wide, 200);
}
