//===- IntegerFactsTest.cpp - Each rule against machine arithmetic --------===//

#include "Dialect/Analysis/Integers/IntegerFacts.h"
#include "llvm/ADT/StringExtras.h"
#include <gtest/gtest.h>
#include <numeric>
#include <random>

using namespace mlir::layout::detail;
using llvm::APInt;

namespace {
/// Facts, and values that have them: all of them, at a small width.
struct Sample {
  IntegerFacts facts;
  std::vector<APInt> values;
};
} // namespace

static bool holds(const IntegerFacts &facts, const APInt &value) {
  uint64_t magnitude = value.abs().getZExtValue();
  return facts.getRange().contains(value) &&
         (facts.getMultiple() == 0 ? magnitude == 0
                                   : magnitude % facts.getMultiple() == 0);
}

static Sample draw(std::mt19937_64 &random, unsigned width) {
  auto number = [&] {
    uint64_t near = random() % 3 ? 0 : uint64_t(1) << random() % width;
    return APInt(64, near + random() % 24 - 8).trunc(width);
  };
  while (true) {
    APInt first = number(), last = random() % 4 ? number() : first;
    uint64_t multiple = std::array{1, 1, 2, 3, 4, 6}[random() % 6];
    auto range = llvm::ConstantRange::getNonEmpty(first, last + 1);
    std::vector<APInt> values;
    for (unsigned k = 0; k < 16; ++k)
      for (const APInt &value : {first + k, last - k})
        if (range.contains(value) && value.abs().urem(multiple) == 0)
          values.push_back(value);
    if (!values.empty())
      return {IntegerFacts(range, multiple), values};
  }
}

/// Nothing where the result is poison or undefined.
static std::optional<APInt> compute(Binary op, const APInt &a, const APInt &b,
                                    NoWrap noWrap) {
  using Checked = APInt (APInt::*)(const APInt &, bool &) const;
  auto checked = [&](Checked withSign, Checked without) {
    bool wraps = false, wrapsUnsigned = false;
    APInt result = (a.*withSign)(b, wraps);
    (void)(a.*without)(b, wrapsUnsigned);
    bool isPoison =
        (wraps && noWrap.isSigned) || (wrapsUnsigned && noWrap.isUnsigned);
    return isPoison ? std::nullopt : std::optional(result);
  };
  bool isSigned = llvm::is_contained(
      {Binary::Div, Binary::CeilDiv, Binary::FloorDiv, Binary::Rem}, op);
  if ((op >= Binary::Div && op <= Binary::Mod && b.isZero()) ||
      (isSigned && a.isMinSignedValue() && b.isAllOnes()) ||
      (op == Binary::Mod && b.isNegative()) ||
      (op >= Binary::Shl && op <= Binary::ShrU && b.uge(a.getBitWidth())))
    return std::nullopt;
  auto isInexact = [&] { return !a.srem(b).isZero(); };
  bool isNegative = a.isNegative() != b.isNegative();
  switch (op) {
  case Binary::Add:
    return checked(&APInt::sadd_ov, &APInt::uadd_ov);
  case Binary::Sub:
    return checked(&APInt::ssub_ov, &APInt::usub_ov);
  case Binary::Mul:
    return checked(&APInt::smul_ov, &APInt::umul_ov);
  case Binary::Shl:
    return checked(&APInt::sshl_ov, &APInt::ushl_ov);
  case Binary::Div:
    return a.sdiv(b);
  case Binary::DivU:
    return a.udiv(b);
  case Binary::CeilDiv:
    return a.sdiv(b) + (isInexact() && !isNegative);
  case Binary::CeilDivU:
    return a.udiv(b) + !a.urem(b).isZero();
  case Binary::FloorDiv:
    return a.sdiv(b) - (isInexact() && isNegative);
  case Binary::Rem:
    return a.srem(b);
  case Binary::RemU:
    return a.urem(b);
  case Binary::Mod:
    return a.srem(b).isNegative() ? a.srem(b) + b : a.srem(b);
  case Binary::And:
    return a & b;
  case Binary::Or:
    return a | b;
  case Binary::Xor:
    return a ^ b;
  case Binary::Shr:
    return a.ashr(b);
  case Binary::ShrU:
    return a.lshr(b);
  case Binary::Min:
    return a.slt(b) ? a : b;
  case Binary::MinU:
    return a.ult(b) ? a : b;
  case Binary::Max:
    return a.slt(b) ? b : a;
  case Binary::MaxU:
    return a.ult(b) ? b : a;
  }
  llvm_unreachable("unknown operation");
}

TEST(IntegerFacts, HoldOfEveryResult) {
  std::mt19937_64 random(1);
  for (unsigned number = 0; number <= unsigned(Binary::MaxU); ++number) {
    auto op = Binary(number);
    unsigned informative = 0;
    for (unsigned round = 0; round < 3000; ++round) {
      unsigned width = std::array{1, 3, 4, 5, 5, 32, 64, 64}[round % 8];
      Sample a = draw(random, width), b = draw(random, width);
      NoWrap noWrap{random() % 4 == 0, random() % 4 == 0};
      if (op > Binary::Mul && op != Binary::Shl)
        noWrap = {};
      IntegerFacts facts = infer(op, a.facts, b.facts, noWrap);
      informative += !facts.getRange().isFullSet();
      for (const APInt &x : a.values) {
        for (const APInt &y : b.values) {
          std::optional<APInt> result = compute(op, x, y, noWrap);
          ASSERT_TRUE(!result || holds(facts, *result))
              << "operation " << number << " on " << x.getSExtValue() << " and "
              << y.getSExtValue() << " of " << width << " bits";
        }
      }
    }
    EXPECT_GT(informative, 500U) << number;
  }
}

TEST(IntegerFacts, HoldThroughCastsAndChoices) {
  std::mt19937_64 random(2);
  for (unsigned round = 0; round < 20000; ++round) {
    std::array widths{1U, 3U, 5U, 32U, 64U};
    unsigned width = widths[random() % 5], other = widths[random() % 5];
    Sample a = draw(random, width), b = draw(random, width);
    for (const APInt &x : a.values) {
      ASSERT_TRUE(holds(a.facts, x));
      ASSERT_TRUE(holds(a.facts.resize(other, true), x.sextOrTrunc(other)));
      ASSERT_TRUE(holds(a.facts.resize(other, false), x.zextOrTrunc(other)));
      ASSERT_TRUE(holds(a.facts.join(b.facts), x));
      ASSERT_TRUE(holds(b.facts.join(a.facts), x));
      ASSERT_TRUE(!holds(b.facts, x) || holds(a.facts.meet(b.facts), x));
    }
  }
}

TEST(IntegerFacts, HoldOfEveryIteration) {
  std::mt19937_64 random(3);
  constexpr unsigned width = 5;
  for (unsigned round = 0; round < 4000; ++round) {
    Sample lower = draw(random, width), upper = draw(random, width),
           step = draw(random, width);
    bool isUnsigned = round % 2;
    IntegerFacts facts =
        inferCounter(lower.facts, upper.facts, step.facts, isUnsigned);
    auto read = [&](const APInt &value) {
      return isUnsigned ? int64_t(value.getZExtValue()) : value.getSExtValue();
    };
    for (const APInt &first : lower.values)
      for (const APInt &end : upper.values)
        for (const APInt &by : step.values)
          for (int64_t k = read(first); by.sgt(0) && k < read(end);
               k += read(by))
            ASSERT_TRUE(holds(facts, APInt(64, k, true).trunc(width)));
  }
}

TEST(IntegerFacts, AreExactOnARingBuffer) {
  IntegerFacts next = infer(Binary::Add, IntegerFacts::between(0, 3),
                            IntegerFacts::constant(1));
  IntegerFacts offset =
      infer(Binary::Mul, infer(Binary::Mod, next, IntegerFacts::constant(4)),
            IntegerFacts::constant(24));
  EXPECT_EQ(offset.getMin(), 0);
  EXPECT_EQ(offset.getMax(), 72);
  EXPECT_EQ(offset.getMultiple(), 24U);
}
