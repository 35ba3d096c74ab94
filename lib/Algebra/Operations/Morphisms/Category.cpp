//===- Category.cpp - The algebra of morphisms ----------------------------===//

#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Morphism.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
using Arrows = Nested<Arrow>;
constexpr uint64_t star = Arrow::star;
} // namespace

/// For rearrangements of a valid morphism, which are valid.
static Morphism rearranged(Arrows arrows, ArrayRef<Leaf> codomain) {
  return llvm::cantFail(
      Morphism::get(std::move(arrows), Tuple::flat(codomain)));
}

/// Whether an arrow ends at each target. `*` comes first.
static SmallVector<bool> findImage(const Morphism &f) {
  SmallVector<bool> hit(f.getCodomain().length() + 1);
  for (const Arrow &arrow : f.getArrows().getEntries())
    hit[arrow.target] = true;
  return hit;
}

static Error in(const Morphism &f, Error error) {
  return error ? withSubject(std::move(error), text("in ", f))
               : Error::success();
}

Expected<Morphism> mlir::layout::mode(const Morphism &f, uint64_t index) {
  std::vector<Arrows> modes = f.getArrows().modes();
  LAYOUT_CHECK(in(f, checkIndex(index, modes.size(), "mode")));
  return Morphism::get(modes[index], f.getCodomain());
}

Expected<Morphism> mlir::layout::entry(const Morphism &f, uint64_t index) {
  LAYOUT_CHECK(in(f, checkIndex(index, f.getArrows().length(), "entry")));
  return Morphism::get(Arrows(f.getArrows()[index]), f.getCodomain());
}

Expected<Morphism> mlir::layout::restrictTo(const Morphism &f,
                                            ArrayRef<uint64_t> indices) {
  std::vector<Arrows> modes = f.getArrows().modes();
  LAYOUT_CHECK(in(f, checkSubset(indices, modes.size(), "mode")));
  Arrows picked;
  for (uint64_t index : indices)
    picked.append(modes[index]);
  return Morphism::get(std::move(picked), f.getCodomain());
}

Morphism mlir::layout::flatten(const Morphism &f) {
  return rearranged(Arrows::flat(f.getArrows().getEntries()),
                    f.getCodomain().getEntries());
}

Morphism mlir::layout::squeeze(const Morphism &f) {
  SmallVector<Leaf> codomain;
  SmallVector<uint64_t> moved{star};
  for (Leaf extent : f.getCodomain().getEntries()) {
    if (extent != 1)
      codomain.push_back(extent);
    moved.push_back(codomain.size());
  }
  SmallVector<Arrow> arrows;
  for (auto [extent, target] : f.getArrows().getEntries())
    if (extent != 1)
      arrows.push_back({extent, moved[target]});
  return rearranged(Arrows::flat(arrows), codomain);
}

Morphism mlir::layout::sort(const Morphism &f) {
  SmallVector<Arrow> arrows(f.getArrows().getEntries());
  llvm::sort(arrows, [](const Arrow &a, const Arrow &b) {
    return std::pair(a.target, a.extent.getValue()) <
           std::pair(b.target, b.extent.getValue());
  });
  return rearranged(Arrows::flat(arrows), f.getCodomain().getEntries());
}

Morphism mlir::layout::coalesce(const Morphism &f) {
  Morphism squeezed = squeeze(f);
  ArrayRef<Leaf> sinks = squeezed.getCodomain().getEntries();
  // Neighbours merge if both go to `*`, or to neighbours in the same order.
  SmallVector<Arrow> runs;
  SmallVector<bool> joinsPrevious(sinks.size() + 1);
  uint64_t previous = star;
  for (const Arrow &arrow : squeezed.getArrows().getEntries()) {
    if (!runs.empty() &&
        arrow.target == (previous == star ? star : previous + 1)) {
      runs.back().extent = runs.back().extent * arrow.extent;
      joinsPrevious[arrow.target] = true;
    } else {
      runs.push_back(arrow);
    }
    previous = arrow.target;
  }
  SmallVector<Leaf> codomain;
  SmallVector<uint64_t> moved{star};
  for (auto [k, extent] : llvm::enumerate(sinks)) {
    if (joinsPrevious[k + 1])
      codomain.back() = codomain.back() * extent;
    else
      codomain.push_back(extent);
    moved.push_back(codomain.size());
  }
  for (Arrow &run : runs)
    run.target = moved[run.target];
  if (runs.empty())
    runs.push_back({1, star});
  return rearranged(Arrows::bare(runs), codomain);
}

Expected<Morphism> mlir::layout::concat(ArrayRef<Morphism> modes) {
  if (modes.empty())
    return malformed("a concatenation of morphisms needs at least one");
  Arrows arrows;
  for (const Morphism &part : modes) {
    if (part.getCodomain() != modes.front().getCodomain())
      return undefined(modes.front(), " cannot be concatenated with ", part,
                       ": their codomains differ");
    arrows.append(part.getArrows());
    LAYOUT_CHECK(checkProfileLimits(arrows.getProfile()));
  }
  return Morphism::get(std::move(arrows), modes.front().getCodomain());
}

Expected<Morphism> mlir::layout::sum(const Morphism &f, const Morphism &g) {
  SmallVector<Arrow> arrows(f.getArrows().getEntries());
  SmallVector<Leaf> codomain(f.getCodomain().getEntries());
  for (auto [extent, target] : g.getArrows().getEntries())
    arrows.push_back(
        {extent, target == star ? star : target + codomain.size()});
  llvm::append_range(codomain, g.getCodomain().getEntries());
  return Morphism::get(Arrows::flat(arrows), Tuple::flat(codomain));
}

Expected<Morphism> mlir::layout::complement(const Morphism &f) {
  for (auto [k, arrow] : llvm::enumerate(f.getArrows().getEntries()))
    if (arrow.target == star)
      return undefined(f, " has no complement: entry ", k, " goes to *");
  SmallVector<bool> hit = findImage(f);
  SmallVector<Arrow> missed;
  for (auto [k, extent] : llvm::enumerate(f.getCodomain().getEntries()))
    if (!hit[k + 1])
      missed.push_back({extent, k + 1});
  return Morphism::get(Arrows::flat(missed), f.getCodomain());
}

Expected<Morphism> mlir::layout::compose(const Morphism &outer,
                                         const Morphism &inner) {
  if (inner.getCodomain() != outer.getDomain()) {
    Error error = undefined(outer, " cannot be composed with ", inner,
                            ": the codomain ", inner.getCodomain(),
                            " is not the domain ", outer.getDomain());
    if (ifDefined(makeComposable(outer, inner)))
      return withNote(std::move(error),
                      "make_composable refines both until they fit");
    return error;
  }
  return Morphism::get(inner.getArrows().map([&](Arrow arrow) {
    return arrow.target == star ? arrow : outer.getArrows()[arrow.target - 1];
  }),
                       outer.getCodomain());
}

Expected<Morphism> mlir::layout::logicalDivide(const Morphism &f,
                                               const Morphism &g) {
  if (g.getCodomain() != f.getDomain())
    return undefined(f, " cannot be divided by ", g, ": the codomain ",
                     g.getCodomain(), " is not the domain ", f.getDomain());
  LAYOUT_TRY(rest, complement(g));
  LAYOUT_TRY(tiling, concat({g, rest}));
  return compose(f, tiling);
}

Expected<Morphism> mlir::layout::logicalProduct(const Morphism &f,
                                                const Morphism &g) {
  LAYOUT_TRY(rest, complement(f));
  if (g.getCodomain() != rest.getDomain())
    return undefined(f, " cannot be multiplied by ", g, ": the codomain ",
                     g.getCodomain(), " is not the domain ", rest.getDomain(),
                     " of the complement");
  LAYOUT_TRY(copies, compose(rest, g));
  return concat({f, copies});
}

Expected<Morphism> mlir::layout::flatDivide(const Morphism &f,
                                            const Morphism &g) {
  LAYOUT_TRY(nested, logicalDivide(flatten(f), flatten(g)));
  return flatten(nested);
}

Expected<Morphism> mlir::layout::flatProduct(const Morphism &f,
                                             const Morphism &g) {
  LAYOUT_TRY(nested, logicalProduct(flatten(f), flatten(g)));
  return flatten(nested);
}

//===----------------------------------------------------------------------===//
// Predicates
//===----------------------------------------------------------------------===//

bool mlir::layout::isComplementable(const Morphism &f) {
  return !findImage(f)[star];
}

bool mlir::layout::isCoalesced(const Morphism &f) {
  Layout encoded = toLayout(f);
  return mergeEntries(encoded.getEntries()).size() == f.getArrows().length();
}

bool mlir::layout::isNondegenerate(const Morphism &f) {
  return llvm::all_of(f.getArrows().getEntries(), [](const Arrow &arrow) {
    return arrow.extent != 1 || arrow.target == star;
  });
}

bool mlir::layout::isSorted(const Morphism &f) { return sort(f) == flatten(f); }

bool mlir::layout::isStandardForm(const Morphism &f) {
  SmallVector<bool> hit = findImage(f);
  hit.push_back(false);
  for (auto [k, extent] : llvm::enumerate(f.getCodomain().getEntries()))
    if (!hit[k + 1] && (extent == 1 || !hit[k + 2]))
      return false;
  return f.getCodomain().depth() == 1;
}

bool mlir::layout::isComplement(const Morphism &f, const Morphism &g) {
  if (f.getCodomain() != g.getCodomain())
    return false;
  SmallVector<bool> first = findImage(f), second = findImage(g);
  return !first[star] && !second[star] &&
         llvm::equal(llvm::drop_begin(first), llvm::drop_begin(second),
                     std::not_equal_to<>());
}
