//===- Morphism.cpp - Making and printing morphisms -----------------------===//

#include "Algebra/Values/Diagram.h"
#include "Algebra/Values/Preconditions.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

Expected<Morphism> Morphism::get(Nested<Arrow> arrows, Tuple codomain) {
  Morphism f;
  f.arrows = std::move(arrows);
  f.codomain = std::move(codomain);
  for (const Tuple &side : {f.getDomain(), f.codomain}) {
    LAYOUT_CHECK(requireStatic(side, "a morphism on"));
    LAYOUT_CHECK(requireShape(side));
  }
  SmallVector<bool, 16> hit(f.codomain.length() + 1);
  for (auto [extent, target] : f.arrows.getEntries()) {
    if (target == Arrow::star)
      continue;
    if (target > f.codomain.length())
      return malformed(f, " is no morphism: target ", target, " is past the ",
                       f.codomain.length(), " entries of the codomain");
    if (std::exchange(hit[target], true))
      return malformed(f, " is no morphism: two entries go to target ", target);
    if (f.codomain[target - 1] != extent)
      return malformed(f, " is no morphism: the entry ", extent,
                       " goes to target ", target, ", which is ",
                       f.codomain[target - 1]);
  }
  return f;
}

Expected<Morphism> Morphism::get(const Tuple &domain,
                                 ArrayRef<uint64_t> targets, Tuple codomain) {
  if (targets.size() != domain.length())
    return malformed("the domain ", domain, " has ", domain.length(),
                     " entries, but there are ", targets.size(), " targets");
  size_t k = 0;
  return get(
      domain.map([&](Leaf extent) { return Arrow{extent, targets[k++]}; }),
      std::move(codomain));
}

Tuple Morphism::getDomain() const {
  return arrows.map([](const Arrow &arrow) { return arrow.extent; });
}

llvm::raw_ostream &detail::operator<<(llvm::raw_ostream &os,
                                      const Diagram &diagram) {
  os << diagram.arrows.map([](const Arrow &arrow) { return arrow.extent; })
     << "--(";
  llvm::interleave(
      diagram.arrows.getEntries(), os,
      [&](const Arrow &arrow) {
        if (arrow.target == Arrow::star)
          os << '*';
        else
          os << arrow.target;
      },
      ",");
  return os << ")-->" << diagram.codomain;
}

llvm::raw_ostream &mlir::layout::operator<<(llvm::raw_ostream &os,
                                            const Morphism &f) {
  return os << Diagram{f.getArrows(), f.getCodomain()};
}
