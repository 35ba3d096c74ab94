//===- Families.cpp - Morphisms from layouts and from tuples --------------===//

#include "Algebra/Operations/Morphisms/Refinement.h"
#include "Algebra/Values/Preconditions.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

//===----------------------------------------------------------------------===//
// Layouts and morphisms
//===----------------------------------------------------------------------===//

Layout mlir::layout::toLayout(const Morphism &f) {
  SmallVector<Leaf> strides{0, 1};
  for (Leaf extent : f.getCodomain().getEntries())
    strides.push_back(strides.back() * extent);
  // It fits, because its offsets stay below the size of the codomain.
  return llvm::cantFail(Layout::get(f.getArrows().map([&](const Arrow &arrow) {
    return Entry{arrow.extent, strides[arrow.target]};
  })));
}

Expected<Morphism> mlir::layout::toMorphism(const Layout &layout) {
  LAYOUT_CHECK(requirePlain(layout, "the layout of a morphism"));
  LAYOUT_CHECK(requireStatic(layout, "the standard representation of"));
  Diagram diagram;
  if (std::optional<Obstacle> obstacle = represent(layout.getTree(), diagram))
    return undefined(
        layout, " is not tractable, so no morphism encodes it: ", *obstacle);
  return Morphism::get(diagram.arrows, diagram.codomain);
}

Expected<Morphism> mlir::layout::standardForm(const Morphism &f) {
  return toMorphism(toLayout(f));
}

//===----------------------------------------------------------------------===//
// Families
//===----------------------------------------------------------------------===//

Expected<Morphism> mlir::layout::identity(const Tuple &shape) {
  return expansion(shape, shape);
}

Expected<Morphism> mlir::layout::projection(const Tuple &shape,
                                            ArrayRef<uint64_t> indices) {
  LAYOUT_CHECK(checkSubset(indices, shape.length(), "entry"));
  SmallVector<uint64_t> targets(shape.length(), Arrow::star);
  SmallVector<Leaf> kept;
  for (uint64_t index : indices) {
    kept.push_back(shape[index]);
    targets[index] = kept.size();
  }
  return Morphism::get(shape, targets, Tuple::flat(kept));
}

Expected<Morphism> mlir::layout::dilation(const Tuple &shape,
                                          const Tuple &factors) {
  if (shape.length() != factors.length())
    return undefined("the shape ", shape, " needs ", shape.length(),
                     " factors, but ", factors, " has ", factors.length());
  SmallVector<uint64_t> targets;
  SmallVector<Leaf> codomain;
  for (size_t k = 0; k < shape.length(); ++k) {
    codomain.append({factors[k], shape[k]});
    targets.push_back(codomain.size());
  }
  return Morphism::get(shape, targets, Tuple::flat(codomain));
}

Expected<Morphism> mlir::layout::expansion(const Tuple &shape,
                                           const Tuple &larger) {
  if (larger.getEntries().take_front(shape.length()) != shape.getEntries())
    return undefined("the entries of ", larger, " do not begin with those of ",
                     shape);
  uint64_t target = 0;
  return Morphism::get(
      shape.map([&](Leaf extent) { return Arrow{extent, ++target}; }), larger);
}

Expected<Morphism> mlir::layout::factorization(const Morphism &f,
                                               ArrayRef<uint64_t> targets) {
  const Tuple &codomain = f.getCodomain();
  SmallVector<uint64_t> moved(codomain.length() + 1, Arrow::star);
  SmallVector<Leaf> kept;
  uint64_t previous = 0;
  for (uint64_t target : targets) {
    if (target <= previous || target > codomain.length())
      return undefined("the targets of a factorization of ", f,
                       " must increase from 1 to at most ", codomain.length(),
                       ", which ", target, " does not");
    kept.push_back(codomain[target - 1]);
    moved[target] = kept.size();
    previous = target;
  }
  Nested<Arrow> arrows = f.getArrows();
  for (Arrow &arrow : arrows.getEntries()) {
    if (arrow.target != Arrow::star && moved[arrow.target] == Arrow::star)
      return undefined("a factorization of ", f, " must keep its target ",
                       arrow.target);
    arrow.target = moved[arrow.target];
  }
  return Morphism::get(std::move(arrows), Tuple::flat(kept));
}

Expected<Morphism> mlir::layout::inverse(const Morphism &f) {
  SmallVector<uint64_t> sources(f.getCodomain().length(), Arrow::star);
  for (auto [k, arrow] : llvm::enumerate(f.getArrows().getEntries())) {
    if (arrow.target == Arrow::star)
      return undefined(f, " is no isomorphism: entry ", k, " goes to *");
    sources[arrow.target - 1] = k + 1;
  }
  if (auto *missed = llvm::find(sources, Arrow::star); missed != sources.end())
    return undefined(f, " is no isomorphism: nothing goes to target ",
                     missed - sources.begin() + 1);
  return Morphism::get(f.getCodomain(), sources, f.getDomain());
}
