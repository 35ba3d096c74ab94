//===- Morphism.h - Morphisms of nested tuples ------------------*- C++ -*-===//
//
// A morphism sends each entry of its domain to an equal entry of its codomain,
// no two to the same one, or else to `*`. It encodes a layout: the shape is the
// domain, and an entry's stride is the product of the codomain before its
// target, or 0 for `*`. So `(4,4)--(1,3)-->(4,2,4)` encodes `(4,4):(1,8)`.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_ALGEBRA_MORPHISM_H
#define LAYOUT_ALGEBRA_MORPHISM_H

#include "layout/Algebra/Layout.h"

namespace mlir::layout {

/// An entry of the domain, and the entry of the codomain that it goes to.
struct Arrow {
  /// The target `*`. Other targets count from 1.
  static constexpr uint64_t star = 0;

  Leaf extent;
  uint64_t target;

  friend bool operator==(const Arrow &a, const Arrow &b) {
    return a.extent == b.extent && a.target == b.target;
  }
  friend llvm::hash_code hash_value(const Arrow &arrow) {
    return llvm::hash_combine(arrow.extent, arrow.target);
  }
};

/// Always valid, with a domain and a codomain of fewer than 2^63 elements.
class Morphism {
public:
  /// `()--()-->()`.
  Morphism() = default;
  static llvm::Expected<Morphism> get(Nested<Arrow> arrows, Tuple codomain);
  static llvm::Expected<Morphism>
  get(const Tuple &domain, llvm::ArrayRef<uint64_t> targets, Tuple codomain);

  /// The arrows, nested as the domain is.
  const Nested<Arrow> &getArrows() const { return arrows; }
  Tuple getDomain() const;
  const Tuple &getCodomain() const { return codomain; }

  friend bool operator==(const Morphism &a, const Morphism &b) {
    return a.arrows == b.arrows && a.codomain == b.codomain;
  }
  friend bool operator!=(const Morphism &a, const Morphism &b) {
    return !(a == b);
  }
  friend llvm::hash_code hash_value(const Morphism &f) {
    return llvm::hash_combine(f.arrows, f.codomain);
  }

private:
  Nested<Arrow> arrows;
  Tuple codomain;
};

llvm::raw_ostream &operator<<(llvm::raw_ostream &os, const Morphism &f);

//===----------------------------------------------------------------------===//
// Layouts and morphisms
//===----------------------------------------------------------------------===//

/// The layout that `f` encodes.
Layout toLayout(const Morphism &f);
/// The standard representation of a plain, static, tractable layout.
llvm::Expected<Morphism> toMorphism(const Layout &layout);
/// The standard representation of the layout that `f` encodes.
llvm::Expected<Morphism> standardForm(const Morphism &f);

//===----------------------------------------------------------------------===//
// Families
//===----------------------------------------------------------------------===//

llvm::Expected<Morphism> identity(const Tuple &shape);
/// Keeps the entries at the increasing `indices` and sends the rest to `*`.
llvm::Expected<Morphism> projection(const Tuple &shape,
                                    llvm::ArrayRef<uint64_t> indices);
/// Puts one of `factors` before each entry of `shape` in the codomain.
llvm::Expected<Morphism> dilation(const Tuple &shape, const Tuple &factors);
/// Includes `shape` in `larger`, whose entries begin with those of `shape`.
llvm::Expected<Morphism> expansion(const Tuple &shape, const Tuple &larger);
/// Shrinks the codomain to the increasing `targets`, which count from 1 and
/// include every target of `f`.
llvm::Expected<Morphism> factorization(const Morphism &f,
                                       llvm::ArrayRef<uint64_t> targets);
/// The inverse of an isomorphism.
llvm::Expected<Morphism> inverse(const Morphism &f);

//===----------------------------------------------------------------------===//
// Operations
//===----------------------------------------------------------------------===//

llvm::Expected<Morphism> mode(const Morphism &f, uint64_t index);
llvm::Expected<Morphism> entry(const Morphism &f, uint64_t index);
llvm::Expected<Morphism> restrictTo(const Morphism &f,
                                    llvm::ArrayRef<uint64_t> indices);
/// These four flatten the codomain as well.
Morphism flatten(const Morphism &f);
Morphism squeeze(const Morphism &f);
Morphism sort(const Morphism &f);
Morphism coalesce(const Morphism &f);

/// Joins morphisms that share a codomain and have no target in common.
llvm::Expected<Morphism> concat(llvm::ArrayRef<Morphism> modes);
/// The flat morphism that puts `f` and `g` side by side.
llvm::Expected<Morphism> sum(const Morphism &f, const Morphism &g);
/// Includes the entries that `f` misses. No arrow of `f` may go to `*`.
llvm::Expected<Morphism> complement(const Morphism &f);
/// `outer` after `inner`, whose codomain must be the domain of `outer`.
llvm::Expected<Morphism> compose(const Morphism &outer, const Morphism &inner);
llvm::Expected<Morphism> logicalDivide(const Morphism &f, const Morphism &g);
llvm::Expected<Morphism> logicalProduct(const Morphism &f, const Morphism &g);
/// As the logical ones, on flattened operands and with a flat result.
llvm::Expected<Morphism> flatDivide(const Morphism &f, const Morphism &g);
llvm::Expected<Morphism> flatProduct(const Morphism &f, const Morphism &g);

bool isComplementable(const Morphism &f);
bool isCoalesced(const Morphism &f);
bool isNondegenerate(const Morphism &f);
bool isSorted(const Morphism &f);
bool isStandardForm(const Morphism &f);
bool isComplement(const Morphism &f, const Morphism &g);

//===----------------------------------------------------------------------===//
// Refinement
//===----------------------------------------------------------------------===//

/// Refinements of `first` and `second` such that the entries of the former
/// begin the latter: `(6,6)` and `(12,3)` give `(6,(2,3))` and `((6,2),3)`.
llvm::Expected<std::pair<Tuple, Tuple>> mutualRefinement(const Tuple &first,
                                                         const Tuple &second);
/// Splits the arrows of `f` to follow a refinement of its codomain.
llvm::Expected<Morphism> pullback(const Morphism &f, const Tuple &codomain);
/// Splits the arrows of `f` to follow a refinement of its domain.
llvm::Expected<Morphism> pushforward(const Morphism &f, const Tuple &domain);
/// Refines `outer` and `inner`, keeping their layout functions, until they
/// compose. Returns them in that order.
llvm::Expected<std::pair<Morphism, Morphism>>
makeComposable(const Morphism &outer, const Morphism &inner);

} // namespace mlir::layout

#endif // LAYOUT_ALGEBRA_MORPHISM_H
