//===- Composition.cpp - Composition by mutual refinement -----------------===//

#include "Algebra/Operations/Tiling/Composition.h"
#include "Algebra/Operations/Morphisms/Refinement.h"
#include "Algebra/Operations/Steps/LooseRuns.h"
#include "Algebra/Operations/Steps/Merging.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

Expected<Entries> detail::prepareOuter(const Tree &tree, Fit fit) {
  if (fit == Fit::Strict || tree.length() == 0) {
    Entries merged = mergeEntries(tree.getEntries());
    return merged.empty() ? Entries{{1, 0}} : merged;
  }
  // Which entry is last, and its stride, must be as in the static layout.
  ArrayRef<Entry> entries = tree.getEntries();
  size_t lastRun = entries.size() - 1;
  while (entries[lastRun].run == Run::Continues)
    --lastRun;
  LAYOUT_TRY(tail, settleLeaves(Tree::flat(entries.drop_front(lastRun))));
  Entry last = tail.getEntries().back();
  Entries merged = mergeEntries(entries.drop_back());
  if (!merged.empty() && proved(merges(merged.back(), last)))
    merged.back().extent = merged.back().extent * last.extent;
  else
    merged.push_back(last);
  return merged;
}

/// Shows the refined outer layout as the paper does, if it has a morphism.
static void traceOuter(ArrayRef<Entry> outer, const Tree &refined,
                       Trace *trace) {
  std::optional<Morphism> g;
  if (std::optional<Layout> layout = ifDefined(Layout::get(Tree::flat(outer))))
    g = ifDefined(toMorphism(*layout));
  if (g)
    g = ifDefined(pushforward(
        *g, refined.map([](const Entry &entry) { return entry.extent; })));
  note(trace, "pushforward of outer", g ? text(*g, ", which encodes ") : "",
       refined);
}

/// The paper's algorithm, in the form that only needs `inner` to be tractable:
/// `outer` is pushed forward as a layout, by splitting its strides.
static std::optional<Splits>
composeByRefinement(ArrayRef<Entry> outer, const Tree &inner, Trace *trace) {
  Diagram f;
  std::optional<Obstacle> obstacle =
      represent(inner.map([](const Entry &entry) {
        return entry.extent == 1 ? Entry{1, 0} : entry;
      }),
                f);
  if (obstacle) {
    note(trace, "standard representation of inner", "none: ", *obstacle);
    return std::nullopt;
  }
  note(trace, "standard representation of inner", f);
  if (Diagram g;
      trace && areOrdinary(outer) && !represent(Tree::flat(outer), g))
    note(trace, "standard representation of outer", g);

  SmallVector<Leaf, 8> shape;
  for (const Entry &entry : outer)
    shape.push_back(entry.extent);
  Pieces pieces;
  obstacle = refineMutually(f.codomain.getEntries(), shape, pieces);
  if (obstacle) {
    note(trace, "mutual refinement", "none for ", f.codomain, " and ",
         Tuple::flat(shape), ": ", *obstacle);
    return std::nullopt;
  }

  Entries pushed;
  for (auto [k, entry] : llvm::enumerate(outer)) {
    Leaf stride = entry.stride;
    for (Leaf extent : pieces.between(pieces.secondStarts, k)) {
      pushed.push_back(Entry::get(extent, {stride, entry.direction}));
      stride = stride * extent;
    }
  }
  // The pullback sends each entry to the pieces of its target.
  auto piecesOf = [&](ArrayRef<unsigned> starts, size_t k) {
    return ArrayRef(pushed).slice(starts[k], starts[k + 1] - starts[k]);
  };
  Splits splits;
  for (auto [extent, target] : f.arrows.getEntries()) {
    if (target == Arrow::star)
      splits.push_back({{extent, 0}});
    else
      splits.emplace_back(piecesOf(pieces.firstStarts, target - 1));
  }

  if (trace) {
    Tuple first = pieces.refine(f.codomain, pieces.firstStarts);
    Tuple second = pieces.refine(Tuple::flat(shape), pieces.secondStarts);
    note(trace, "mutual refinement", first, " and ", second);
    note(trace, "pullback of inner",
         Diagram{pullArrows(f.arrows, first.modes()), first});
    traceOuter(outer, Tree(second.getProfile(), pushed), trace);
  }
  return splits;
}

Expected<Splits> detail::splitEntries(ArrayRef<Entry> outer, const Tree &inner,
                                      Trace *trace) {
  if (trace) {
    trace->tiers.push_back(Tier::MutualRefinement);
    note(trace, "coalesced outer", Tree::bare(outer));
  }
  auto enter = [&](Tier tier) {
    if (trace)
      trace->tiers.back() = tier;
  };
  if (std::optional<Splits> splits = composeByRefinement(outer, inner, trace))
    return std::move(*splits);
  enter(Tier::Structural);
  LAYOUT_TRY(splits, composeByDigits(outer, inner.getEntries(), trace));
  if (splits)
    return std::move(*splits);
  enter(Tier::Pointwise);
  note(trace, "pointwise", "carries may cancel, so every index is compared");
  return composePointwise(outer, inner.getEntries());
}

Expected<Tree> detail::composeEntries(ArrayRef<Entry> outer, const Tree &inner,
                                      Trace *trace) {
  LAYOUT_TRY(splits, splitEntries(outer, inner, trace));
  Tree result = coalesceOver(inner, splits);
  if (trace) {
    note(trace, "composite",
         inner.graft([&](size_t k) { return Tree::bare(splits[k]); }));
    note(trace, "coalesced over inner's shape", result);
  }
  return result;
}

std::optional<Tree> detail::composeQuickly(ArrayRef<Entry> outer,
                                           const Tree &inner) {
  std::optional<Splits> splits =
      ifDefined(composeByDigits(outer, inner.getEntries(), nullptr))
          .value_or(std::nullopt);
  if (!splits)
    return std::nullopt;
  return coalesceOver(inner, *splits);
}
