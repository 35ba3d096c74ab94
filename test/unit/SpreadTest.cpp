//===- SpreadTest.cpp - The rules for spreads, on actual values -----------===//

#include "Dialect/Analysis/Threads/Spread.h"
#include "gtest/gtest.h"
#include <array>
#include <random>

using namespace mlir::layout::detail;
using llvm::APInt;

namespace {
constexpr unsigned width = 8;
constexpr size_t lanes = 4, threads = 8;

/// An integer, and values that its spread allows it to have.
struct Sample {
  SpreadInteger integer;
  llvm::SmallVector<APInt> values;
};

APInt toBits(int64_t value) { return APInt(64, value, true).trunc(width); }

Sample draw(std::mt19937 &random) {
  Spread spread{{}, uint64_t(1) << random() % 7};
  int64_t step = std::array{0, 0, 1, 1, 2, -1}[random() % 6],
          start = std::array{0, 0, 1, 4, 8, 7, -4, 6}[random() % 8];
  bool isExact = random() % 3 == 0;
  Sample sample{{std::nullopt, IntegerFacts::unknown(width)}, {}};
  int64_t shared = 0;
  for (size_t k = 0; k < threads; ++k) {
    if (k % lanes == 0 && !isExact)
      shared = int64_t(spread.multiple * (random() % (random() % 2 ? 4 : 256)));
    spread.table.push_back(start + step * int64_t(k));
    sample.values.push_back(toBits(spread.table.back() + shared));
    IntegerFacts own(sample.values[k]);
    sample.integer.facts = k == 0 ? own : sample.integer.facts.join(own);
  }
  if (isExact)
    spread.multiple = Spread::exact;
  sample.integer.spread = spread;
  return sample;
}

std::optional<APInt> compute(Binary op, const APInt &a, const APInt &b) {
  bool divides = b.isStrictlyPositive(), shifts = b.ult(width);
  auto ifSo = [](bool holds, auto result) {
    return holds ? std::optional<APInt>(result()) : std::nullopt;
  };
  auto floor = [&] {
    return llvm::APIntOps::RoundingSDiv(a, b, APInt::Rounding::DOWN);
  };
  switch (op) {
  case Binary::Add:
    return a + b;
  case Binary::Sub:
    return a - b;
  case Binary::Mul:
    return a * b;
  case Binary::And:
    return a & b;
  case Binary::Or:
    return a | b;
  case Binary::Xor:
    return a ^ b;
  case Binary::Div:
    return ifSo(divides, [&] { return a.sdiv(b); });
  case Binary::Rem:
    return ifSo(divides, [&] { return a.srem(b); });
  case Binary::DivU:
    return ifSo(!b.isZero(), [&] { return a.udiv(b); });
  case Binary::RemU:
    return ifSo(!b.isZero(), [&] { return a.urem(b); });
  case Binary::FloorDiv:
    return ifSo(divides, floor);
  case Binary::Mod:
    return ifSo(divides, [&] { return a - floor() * b; });
  case Binary::Shl:
    return ifSo(shifts, [&] { return a.shl(b); });
  case Binary::Shr:
    return ifSo(shifts, [&] { return a.ashr(b); });
  case Binary::ShrU:
    return ifSo(shifts, [&] { return a.lshr(b); });
  default:
    return std::nullopt;
  }
}

/// Whether the values are the table plus a multiple that each team shares.
bool fits(const Spread &spread, llvm::ArrayRef<APInt> values) {
  unsigned bits = values.front().getBitWidth();
  auto shared = [&](size_t k) {
    return values[k] - APInt(64, spread[k], true).trunc(bits);
  };
  for (size_t k = 0; k < threads; ++k)
    if (shared(k) != shared(k - k % lanes) ||
        shared(k).getZExtValue() % spread.multiple != 0)
      return false;
  return true;
}

TEST(Spread, RulesHoldOfActualValues) {
  std::mt19937 random(1);
  SpreadRules rules(lanes);
  unsigned varying = 0;
  for (unsigned round = 0; round < 100000; ++round) {
    Sample a = draw(random), b = draw(random);
    auto op = Binary(random() % (unsigned(Binary::ShrU) + 1));
    llvm::SmallVector<APInt> results, extended;
    bool isSigned = random() % 2, agree = true;
    auto isLess = [&](size_t k) {
      return isSigned ? a.values[k].slt(b.values[k])
                      : a.values[k].ult(b.values[k]);
    };
    for (size_t k = 0; k < threads; ++k) {
      if (std::optional<APInt> result = compute(op, a.values[k], b.values[k]))
        results.push_back(*result);
      extended.push_back(isSigned ? a.values[k].sext(16)
                                  : a.values[k].zext(16));
      agree &= isLess(k) == isLess(k - k % lanes);
    }
    std::optional<Spread> spread = rules.apply(op, a.integer, b.integer).spread;
    if (spread && results.size() == threads) {
      ASSERT_TRUE(fits(*spread, results)) << "round " << round;
      varying += !rules.isUniform(spread);
    }
    if (std::optional<Spread> wider = rules.resize(a.integer, 16)) {
      ASSERT_TRUE(fits(*wider, extended)) << "round " << round;
    }
    if (std::optional<Spread> either =
            rules.join(*a.integer.spread, *b.integer.spread)) {
      ASSERT_TRUE(fits(*either, a.values) && fits(*either, b.values));
    }
    ASSERT_TRUE(agree || !rules.agreeOnLess(a.integer, b.integer))
        << "round " << round;
  }
  EXPECT_GT(varying, 10000U);
}
} // namespace
