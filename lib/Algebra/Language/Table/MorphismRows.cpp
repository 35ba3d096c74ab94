//===- MorphismRows.cpp - Functions of morphisms alone --------------------===//

#include "Algebra/Language/Table/Rows.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

Rows detail::getMorphismRows() {
  // clang-format off
  return {
    {"to_morphism", "the standard representation of a tractable layout", "to_morphism((4,4):(1,8))",
     {ON(toMorphism, Layout)}},
    {"to_layout", "the layout that a morphism encodes", "to_layout((4,4)--(1,3)-->(4,2,4))",
     {ON(toLayout, Morphism)}},
    {"standard_form", "the standard morphism for the same layout",
     "standard_form((4)--(3)-->(2,3,4,5))",
     {ON(standardForm, Morphism)}},
    {"sum", "two morphisms side by side", "sum((2)--(1)-->(2), (3)--(2)-->(5,3))",
     {ON(sum, Morphism, Morphism)}},
    {"pullback", "a morphism refined along its codomain", "pullback((6)--(1)-->(6), ((2,3)))",
     {ON(pullback, Morphism, Tuple)}},
    {"pushforward", "a morphism refined along its domain", "pushforward((12)--(1)-->(12), ((6,2)))",
     {ON(pushforward, Morphism, Tuple)}},
    {"mutual_refinement", "refinements of two tuples, the first a prefix of the second",
     "mutual_refinement((6,6), (12,3,6))",
     {ON(mutualRefinement, Tuple, Tuple)}},
    {"make_composable", "two morphisms, refined until they compose",
     "make_composable((12,3)--(2,1)-->(3,12), (6,6)--(2,1)-->(6,6))",
     {ON(makeComposable, Morphism, Morphism)}},
    {"identity", "the identity morphism", "identity((2,3))",
     {ON(identity, Tuple)}},
    {"inverse", "the inverse of an isomorphism", "inverse((2,3)--(2,1)-->(3,2))",
     {ON(inverse, Morphism)}},
    {"projection", "the morphism that keeps some entries", "projection((64,64,3,8), (1,2))",
     {ON(projection, Tuple, Integers)}},
    {"dilation", "the morphism that spreads entries by factors", "dilation((2,2), (3,5))",
     {ON(dilation, Tuple, Tuple)}},
    {"expansion", "the inclusion in a longer tuple", "expansion((4,4), (4,4,8))",
     {ON(expansion, Tuple, Tuple)}},
    {"factorization", "a morphism with only some targets left",
     "factorization((4)--(3)-->(2,3,4), (2,3))",
     {ON(factorization, Morphism, Integers)}},
  };
  // clang-format on
}
