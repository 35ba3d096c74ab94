//===- Refinement.cpp - Mutual refinement, pullback and pushforward -------===//

#include "Algebra/Operations/Morphisms/Refinement.h"
#include "Algebra/Operations/Steps/Emptiness.h"
#include "Algebra/Operations/Steps/StrideOrder.h"
#include "Algebra/Values/Preconditions.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

llvm::raw_ostream &detail::operator<<(llvm::raw_ostream &os,
                                      const Obstacle &obstacle) {
  auto [kind, a, b] = obstacle;
  switch (kind) {
  case Obstacle::UnknownOrder:
    return os << "the order of the strides is not known";
  case Obstacle::StrideNotDivisible:
    return os << "the entries before stride " << b << " span " << a
              << ", which does not divide it";
  case Obstacle::NeitherDivides:
    return os << "neither of " << a << " and " << b << " divides the other";
  case Obstacle::LeftOver:
    return os << "the second tuple ends with " << a << " of the first left";
  }
  llvm_unreachable("unknown obstacle");
}

std::optional<Obstacle> detail::represent(const Tree &tree, Diagram &diagram) {
  std::optional<SmallVector<size_t>> order =
      ifDefined(orderByStride(tree.getEntries()));
  if (!order)
    return Obstacle{Obstacle::UnknownOrder, 0, 0};
  // Among equal strides only extents 1 may come before another entry.
  for (size_t *begin = order->begin(), *end; begin != order->end();
       begin = end) {
    end = std::find_if(begin, order->end(), [&](size_t k) {
      return tree[k].stride != tree[*begin].stride;
    });
    llvm::sort(begin, end, [&](size_t a, size_t b) {
      return std::pair(tree[a].extent != 1, a) <
             std::pair(tree[b].extent != 1, b);
    });
  }

  diagram.arrows = tree.map(
      [](const Entry &entry) { return Arrow{entry.extent, Arrow::star}; });
  auto isPositive = [&](Leaf stride) {
    if (!mayBeZero(stride))
      return true;
    NotEmpty assumed(tree.getEntries());
    return proved(below(0, stride));
  };
  SmallVector<Leaf, 8> codomain;
  Leaf span = 1;
  for (size_t k : *order) {
    const Entry &entry = tree[k];
    if (entry.stride == 0)
      continue;
    if (!isPositive(entry.stride) || !proved(divides(span, entry.stride)))
      return Obstacle{Obstacle::StrideNotDivisible, span, entry.stride};
    if (span != entry.stride)
      codomain.push_back(exactDiv(entry.stride, span));
    codomain.push_back(entry.extent);
    diagram.arrows.getEntries()[k].target = codomain.size();
    span = entry.stride * entry.extent;
  }
  diagram.codomain = Tuple::flat(codomain);
  return std::nullopt;
}

std::optional<Obstacle> detail::refineMutually(ArrayRef<Leaf> first,
                                               ArrayRef<Leaf> second,
                                               Pieces &pieces) {
  SmallVector<Leaf, 8> xs(first), ys(second);
  pieces = {{}, {0}, {0}};
  auto close = [&](SmallVector<unsigned, 8> &starts) {
    starts.push_back(pieces.extents.size());
  };
  size_t i = 0, j = 0;
  while (i < xs.size() && j < ys.size()) {
    Leaf piece = xs[i];
    if (!proved(divides(piece, ys[j]))) {
      piece = ys[j];
      if (!proved(divides(piece, xs[i])))
        return Obstacle{Obstacle::NeitherDivides, xs[i], ys[j]};
    }
    pieces.extents.push_back(piece);
    xs[i] = exactDiv(xs[i], piece);
    ys[j] = exactDiv(ys[j], piece);
    if (xs[i] == 1) {
      close(pieces.firstStarts);
      ++i;
    }
    if (ys[j] == 1) {
      close(pieces.secondStarts);
      ++j;
    }
  }
  // Entries 1 that outlast the second tuple join its last entry.
  for (; i < xs.size(); ++i) {
    if (xs[i] != 1)
      return Obstacle{Obstacle::LeftOver, xs[i], 0};
    if (!ys.empty()) {
      pieces.extents.push_back(1);
      ++pieces.secondStarts.back();
    }
    close(pieces.firstStarts);
  }
  for (; j < ys.size(); ++j) {
    pieces.extents.push_back(ys[j]);
    close(pieces.secondStarts);
  }
  return std::nullopt;
}

Expected<std::pair<Tuple, Tuple>>
mlir::layout::mutualRefinement(const Tuple &first, const Tuple &second) {
  for (const Tuple *tuple : {&first, &second}) {
    LAYOUT_CHECK(requireStatic(*tuple, "a refinement of"));
    LAYOUT_CHECK(requireShape(*tuple));
  }
  Pieces pieces;
  if (std::optional<Obstacle> obstacle =
          refineMutually(first.getEntries(), second.getEntries(), pieces))
    return undefined(first, " and ", second,
                     " have no mutual refinement: ", *obstacle);
  return std::pair(pieces.refine(first, pieces.firstStarts),
                   pieces.refine(second, pieces.secondStarts));
}

Nested<Arrow> detail::pullArrows(const Nested<Arrow> &arrows,
                                 ArrayRef<Tuple> sinks) {
  SmallVector<uint64_t, 8> before{0};
  for (const Tuple &sink : sinks)
    before.push_back(before.back() + sink.length());
  return arrows.graft([&](size_t k) {
    if (arrows[k].target == Arrow::star)
      return Nested<Arrow>(arrows[k]);
    size_t sink = arrows[k].target - 1;
    uint64_t target = before[sink];
    return sinks[sink].map(
        [&](Leaf extent) { return Arrow{extent, ++target}; });
  });
}

static Expected<std::vector<Tuple>> splitRefinement(const Tuple &fine,
                                                    const Tuple &coarse,
                                                    StringRef side,
                                                    const Morphism &f) {
  std::optional<std::vector<Tuple>> parts = fine.split(coarse);
  if (!parts || !refines(fine, coarse))
    return undefined(fine, " does not refine the ", side, " of ", f);
  return std::move(*parts);
}

Expected<Morphism> mlir::layout::pullback(const Morphism &f,
                                          const Tuple &codomain) {
  LAYOUT_TRY(sinks, splitRefinement(codomain, f.getCodomain(), "codomain", f));
  return Morphism::get(pullArrows(f.getArrows(), sinks), codomain);
}

Expected<Morphism> mlir::layout::pushforward(const Morphism &f,
                                             const Tuple &domain) {
  LAYOUT_TRY(sources, splitRefinement(domain, f.getDomain(), "domain", f));
  const Nested<Arrow> &arrows = f.getArrows();
  std::vector<Tuple> sinks = Tuple::flat(f.getCodomain().getEntries()).modes();
  for (auto [arrow, source] : llvm::zip_equal(arrows.getEntries(), sources))
    if (arrow.target != Arrow::star)
      sinks[arrow.target - 1] = source;
  // With arrows to `*` split beforehand, the rest is a pullback.
  Nested<Arrow> starsSplit = arrows.graft([&](size_t k) {
    if (arrows[k].target != Arrow::star)
      return Nested<Arrow>(arrows[k]);
    return sources[k].map(
        [](Leaf extent) { return Arrow{extent, Arrow::star}; });
  });
  return Morphism::get(
      pullArrows(starsSplit, sinks),
      f.getCodomain().graft([&](size_t k) { return sinks[k]; }));
}

Expected<std::pair<Morphism, Morphism>>
mlir::layout::makeComposable(const Morphism &outer, const Morphism &inner) {
  LAYOUT_TRY(refined, mutualRefinement(inner.getCodomain(), outer.getDomain()));
  LAYOUT_TRY(pushed, pushforward(outer, refined.second));
  LAYOUT_TRY(pulled, pullback(inner, refined.first));
  LAYOUT_TRY(included, Morphism::get(pulled.getArrows(), refined.second));
  return std::pair(std::move(pushed), std::move(included));
}
