//===- ExactnessTest.cpp - Compose, divide and product by brute force -----===//
//===//

#include "Support.h"
#include <gtest/gtest.h>

#include <cstdlib>
#include <iostream>

using namespace mlir::layout;
using namespace mlir::layout::test;

/// LAYOUT_PAIRS=100000 makes this the measurement in docs/algebra.md.
static uint64_t countPairs() {
  const char *given = std::getenv("LAYOUT_PAIRS");
  return given ? std::strtoull(given, nullptr, 10) : 4000;
}

template <typename Operation>
static void checkExact(const char *name, Fit fit, Operation operation,
                       decltype(defineCompose) definition) {
  Random random(2026);
  uint64_t pairs = countPairs(), defined = 0, tiers[4] = {};
  for (uint64_t k = 0; k < pairs; ++k) {
    Layout first = random.layout(400), second = random.layout(40);
    // Most random pairs are out of range, which would test little.
    for (int retry = 0; retry < 20 && tabulate(second).back() >= sizeOf(first);
         ++retry)
      second = random.layout(40);
    Trace trace;
    llvm::Expected<Layout> result = operation(first, second, fit, &trace);
    std::optional<Layout> wanted = definition(first, second, fit);
    if (result) {
      ASSERT_EQ(std::optional(*result), wanted) << first << ", " << second;
    } else {
      AlgebraError failure = AlgebraError::take(result.takeError());
      ASSERT_FALSE(wanted) << failure.message();
      ASSERT_EQ(failure.kind, ErrorKind::Undefined) << failure.message();
    }
    defined += wanted.has_value();
    ++tiers[size_t(trace.tiers.empty() ? Tier::Range : trace.tiers.back())];
  }
  std::cout << name << (fit == Fit::Extend ? " extend: " : ": ") << pairs
            << " pairs, " << defined << " defined; decided before any tier "
            << tiers[0] << ", by mutual refinement " << tiers[1]
            << ", structurally " << tiers[2] << ", pointwise " << tiers[3]
            << "\n";
  EXPECT_GT(defined, pairs / 10);
  EXPECT_LT(defined, pairs - pairs / 20);
  EXPECT_LT(tiers[3], pairs / 50);
}

TEST(Exactness, Compose) {
  for (Fit fit : {Fit::Strict, Fit::Extend})
    checkExact(
        "compose", fit,
        [](auto &a, auto &b, Fit fit, Trace *trace) {
          return compose(a, b, fit, trace);
        },
        defineCompose);
}

TEST(Exactness, Divide) {
  for (Fit fit : {Fit::Strict, Fit::Extend})
    checkExact(
        "logical_divide", fit,
        [](auto &a, auto &b, Fit fit, Trace *trace) {
          return divide(a, b, Arrangement::Logical, fit, trace);
        },
        defineDivide);
}

TEST(Exactness, Product) {
  for (Fit fit : {Fit::Strict, Fit::Extend})
    checkExact(
        "logical_product", fit,
        [](auto &a, auto &b, Fit fit, Trace *trace) {
          return product(a, b, Arrangement::Logical, fit, trace);
        },
        defineProduct);
}

/// Strides from 0 to 3 make carries cancel often.
TEST(Exactness, CarriesThatCancel) {
  Random random(3);
  unsigned found = 0, refused = 0;
  auto make = [&](size_t length, uint64_t extents, uint64_t strides) {
    std::vector<Entry> entries(length);
    for (Entry &entry : entries)
      entry = {2 + random.below(extents), random.below(strides)};
    return must(Layout::get(Tree::flat(entries)));
  };
  for (int k = 0; k < 20000; ++k) {
    Layout outer = make(3 + random.below(2), 2, 4);
    Layout inner = make(1 + random.below(2), 4, 12);
    Trace trace;
    std::optional<Layout> result =
        ifDefined(compose(outer, inner, Fit::Extend, &trace));
    ASSERT_EQ(result, defineCompose(outer, inner, Fit::Extend))
        << outer << ", " << inner;
    if (trace.tiers.back() == Tier::Pointwise)
      ++(result ? found : refused);
  }
  EXPECT_GT(found, 20U);
  EXPECT_GT(refused, 20U);
}

TEST(Exactness, HugeLayoutsAreNotEnumerated) {
  for (auto [outer, inner] :
       {std::pair("1099511627777:3", "(1048575,1048573):(1048573,1)"),
        std::pair("(1048573,1048576):(1048576,1)",
                  "(1048576,1048573):(1048573,1)"),
        std::pair("(1048573,1048576):(1048576,1)",
                  "(1048575,1048573):(1048573,2)")}) {
    Trace trace;
    ifDefined(compose(must(parseLayout(outer)), must(parseLayout(inner)),
                      Fit::Strict, &trace));
    EXPECT_TRUE(trace.tiers.back() == Tier::MutualRefinement ||
                trace.tiers.back() == Tier::Structural);
  }
}
