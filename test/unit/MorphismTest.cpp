//===- MorphismTest.cpp - The paper's theorems, and laws of morphisms -----===//

#include "Support.h"
#include <gtest/gtest.h>

using namespace mlir::layout;
using namespace mlir::layout::test;

static constexpr int trials = 2000;

/// Extents are at least 2, so it is not degenerate.
static Morphism anyMorphism(Random &random, bool allowsStar = true) {
  return random.morphismFrom(random.shape(150, 2), allowsStar);
}

static Tuple refineAtRandom(Random &random, const Tuple &tuple) {
  return tuple.graft([&](size_t k) {
    uint64_t extent = tuple[k].getValue(),
             factor = std::gcd(extent, random.pick({2, 3}));
    return random.oneIn(2) ? Tuple(extent)
                           : Tuple::flat({factor, extent / factor});
  });
}

TEST(Theorems, Correspondence) {
  Random random(1);
  int standard = 0;
  for (int k = 0; k < trials; ++k) {
    Layout layout = random.layout(200);
    std::optional<Morphism> f = ifDefined(toMorphism(layout));
    ASSERT_EQ(f.has_value(), must(isTractable(layout))) << layout;
    if (f) {
      ASSERT_EQ(toLayout(*f), layout);
      ASSERT_TRUE(isStandardForm(*f)) << *f;
      ASSERT_EQ(isNondegenerate(*f), must(isNondegenerate(layout)));
    }
    Morphism g = anyMorphism(random);
    ASSERT_EQ(must(standardForm(g)) == g, isStandardForm(g)) << g;
    standard += isStandardForm(g);
  }
  EXPECT_GT(standard, trials / 10);
}

TEST(Theorems, Composition) {
  Random random(2);
  for (int k = 0; k < trials; ++k) {
    Morphism f = anyMorphism(random), g = random.morphismFrom(f.getCodomain());
    ASSERT_EQ(toLayout(must(compose(g, f))),
              defineCompose(toLayout(g), toLayout(f), Fit::Strict));
  }
}

TEST(Theorems, Coalesce) {
  Random random(3);
  for (int k = 0; k < trials; ++k) {
    Morphism f = random.morphismFrom(random.shape(200));
    ASSERT_TRUE(toLayout(coalesce(f)).getTree() ==
                recognize(tabulate(toLayout(f))))
        << f;
    ASSERT_EQ(coalesce(coalesce(f)), coalesce(f));
  }
}

TEST(Theorems, Complement) {
  Random random(4);
  for (int k = 0; k < trials; ++k) {
    Morphism f = random.morphismFrom(random.shape(200), /*allowsStar=*/false);
    Morphism rest = must(complement(f));
    ASSERT_TRUE(isComplement(f, rest));
    ASSERT_EQ(must(coalesce(toLayout(rest))),
              defineComplement(toLayout(f), product(f.getCodomain()).getValue(),
                               Fit::Strict));
  }
}

TEST(Theorems, Division) {
  Random random(5);
  for (int k = 0; k < trials; ++k) {
    Morphism f = anyMorphism(random), g = random.morphismInto(f.getDomain());
    Morphism quotient = must(logicalDivide(f, g));
    ASSERT_EQ(tabulate(toLayout(quotient)),
              tabulate(defineDivide(toLayout(f), toLayout(g), Fit::Strict)
                           .value_or(Layout())));
    ASSERT_EQ(must(flatDivide(f, g)), flatten(quotient));
  }
}

TEST(Theorems, Product) {
  Random random(6);
  for (int k = 0; k < trials; ++k) {
    Morphism f = anyMorphism(random, /*allowsStar=*/false);
    Morphism g = random.morphismInto(must(complement(f)).getDomain());
    Morphism result = must(logicalProduct(f, g));
    ASSERT_EQ(toLayout(result),
              defineProduct(toLayout(f), toLayout(g), Fit::Strict));
    ASSERT_EQ(must(flatProduct(f, g)), flatten(result));
  }
}

TEST(Morphisms, MutualRefinementExistsExactlyForAChain) {
  Random random(7);
  for (int k = 0; k < 4 * trials; ++k) {
    Tuple first = random.shape(60), second = random.shape(300);
    Table prefixes;
    for (const Tuple &tuple : {first, second}) {
      uint64_t running = 1;
      for (Leaf extent : tuple.getEntries())
        prefixes.push_back(running *= extent.getValue());
    }
    prefixes = sorted(prefixes);
    bool exists = product(first).getValue() <= product(second).getValue() &&
                  std::adjacent_find(prefixes.begin(), prefixes.end(),
                                     [](uint64_t a, uint64_t b) {
                                       return b % a;
                                     }) == prefixes.end();
    auto refined = ifDefined(mutualRefinement(first, second));
    ASSERT_EQ(refined.has_value(), exists) << text(first, ", ", second);
    if (!refined)
      continue;
    auto &[a, b] = *refined;
    ASSERT_TRUE(refines(a, first) && refines(b, second));
    ASSERT_TRUE(b.getEntries().take_front(a.length()) == a.getEntries());
  }
}

TEST(Morphisms, RefiningKeepsTheFunction) {
  Random random(8);
  int composable = 0;
  for (int k = 0; k < trials; ++k) {
    Morphism f = random.morphismFrom(random.shape(100));
    Table table = tabulate(toLayout(f));
    Tuple domain = refineAtRandom(random, f.getDomain());
    Tuple codomain = refineAtRandom(random, f.getCodomain());
    Morphism pushed = must(pushforward(f, domain)),
             pulled = must(pullback(f, codomain));
    ASSERT_TRUE(pushed.getDomain() == domain &&
                pulled.getCodomain() == codomain);
    ASSERT_EQ(tabulate(toLayout(pushed)), table);
    ASSERT_EQ(tabulate(toLayout(pulled)), table);

    Morphism outer = random.morphismFrom(random.shape(2000));
    if (auto pair = ifDefined(makeComposable(outer, f))) {
      ++composable;
      for (uint64_t &value : table)
        value = valueAt(toLayout(outer), value);
      ASSERT_EQ(tabulate(toLayout(must(compose(pair->first, pair->second)))),
                table);
    }
  }
  EXPECT_GT(composable, trials / 20);
}

TEST(Morphisms, OperationsFollowThoseOnLayouts) {
  Random random(9);
  for (int k = 0; k < trials; ++k) {
    Morphism f = random.morphismFrom(random.shape(100)),
             g = anyMorphism(random);
    Layout layout = toLayout(f);
    ASSERT_EQ(toLayout(flatten(f)), must(flatten(layout)));
    ASSERT_EQ(toLayout(squeeze(f)), must(squeeze(layout)));
    ASSERT_EQ(toLayout(sort(g)), must(sort(toLayout(g))));
    for (size_t index = 0; index < layout.getTree().rank(); ++index)
      ASSERT_EQ(toLayout(must(mode(f, index))), must(mode(layout, index)));
    for (size_t index = 0; index < layout.getTree().length(); ++index)
      ASSERT_EQ(toLayout(must(entry(f, index))), must(entry(layout, index)));
    uint64_t i = random.below(sizeOf(layout)),
             j = random.below(sizeOf(toLayout(g)));
    ASSERT_EQ(valueAt(toLayout(must(sum(f, g))), i + j * sizeOf(layout)),
              valueAt(layout, i) + product(f.getCodomain()).getValue() *
                                       valueAt(toLayout(g), j));
  }
}

TEST(Morphisms, Families) {
  Random random(10);
  for (int k = 0; k < trials; ++k) {
    Morphism f = anyMorphism(random, /*allowsStar=*/false);
    Tuple domain = f.getDomain(), codomain = f.getCodomain();
    ASSERT_EQ(must(compose(must(identity(codomain)), f)), f);
    Morphism widen =
        must(expansion(codomain, Tuple::tuple({codomain, domain})));
    ASSERT_EQ(toLayout(must(compose(widen, f))), toLayout(f));

    Table image;
    for (const Arrow &arrow : f.getArrows().getEntries())
      image.push_back(arrow.target);
    image = sorted(image);
    Morphism onto = must(factorization(f, image));
    ASSERT_EQ(must(compose(must(inverse(onto)), onto)), must(identity(domain)));
    ASSERT_EQ(ifDefined(inverse(f)).has_value(),
              image.size() == codomain.length());
    for (uint64_t &target : image)
      --target;
    ASSERT_EQ(must(compose(must(projection(codomain, image)), f)), onto);
  }
  EXPECT_EQ(must(calculate("to_layout(dilation((2,2), (3,5)))")),
            "(2,2):(3,30)");
}
