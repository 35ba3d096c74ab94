//===- QuestionRows.cpp - Predicates, and questions about memory ----------===//

#include "Algebra/Language/Table/Rows.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Access.h"
#include "layout/Algebra/Operations.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

static Result askRefines(const Tuple &fine, const Tuple &coarse) {
  for (const Tuple *tuple : {&fine, &coarse})
    LAYOUT_CHECK(requireStatic(*tuple, "the refinements of"));
  return refines(fine, coarse);
}

static bool areCongruent(const Coordinate &a, const Coordinate &b) {
  return a.getProfile() == b.getProfile();
}

template <auto Measure>
static Result measure(const Layout &layout, uint64_t bytes,
                      uint64_t elements = 1) {
  LAYOUT_TRY(access, warpAccess(layout, bytes, elements));
  return uint64_t(Measure(access));
}

static Result suggestSwizzle(const Layout &layout, uint64_t bytes,
                             uint64_t elements = 1) {
  if (layout.getSwizzle())
    return undefined(layout, " has a swizzle already");
  LAYOUT_TRY(access, warpAccess(layout, bytes, elements));
  if (std::optional<Swizzle> swizzle = findSwizzle(access))
    return *swizzle;
  return undefined("no one swizzle removes the ", bankConflicts(access),
                   "-way bank conflict of ", layout);
}

#define ON_ACCESS(function)                                                    \
  ON(function, Layout, Integer), ON(function, Layout, Integer, Integer)

Rows detail::getQuestionRows() {
  // clang-format off
  return {
    {"refines", "whether the first tuple splits the entries of the second",
     "refines(((2,2),3), (4,3))",
     {ON(askRefines, Tuple, Tuple)}},
    {"congruent", "whether two tuples are nested alike", "congruent((2,(3,4)), (5,(6,7)))",
     {ON(areCongruent, Coordinate, Coordinate)}},
    {"is_tractable", "whether a morphism encodes the layout", "is_tractable((8,8):(3,7))",
     {ON(isTractable, Layout)}},
    {"is_compact", "whether the offsets are 0 to size - 1", "is_compact((4,8):(8,1))",
     {ON(isCompact, Layout)}},
    {"is_complementable", "whether there is a complement", "is_complementable((2,2):(1,3))",
     {ON_EITHER(isComplementable)}},
    {"is_coalesced", "whether no entries can merge or go", "is_coalesced((2,2):(1,2))",
     {ON_EITHER(isCoalesced)}},
    {"is_nondegenerate", "whether each extent 1 has stride 0", "is_nondegenerate((4,1):(1,4))",
     {ON_EITHER(isNondegenerate)}},
    {"is_sorted", "whether the entries are in order of stride", "is_sorted((4,8):(1,4))",
     {ON_EITHER(isSorted)}},
    {"is_standard_form", "whether a morphism has standard form",
     "is_standard_form((4,4)--(1,3)-->(4,2,4))",
     {ON(isStandardForm, Morphism)}},
    {"is_complement", "whether the two together are compact", "is_complement(2:1, 4:2)",
     {ON(isComplement, Layout, Layout), ON(isComplement, Morphism, Morphism)}},
    {"is_injective", "whether no two indices share an offset", "is_injective((3,3):(2,3))",
     {ON(isInjective, Layout)}},
    {"is_same_function", "whether two layouts agree at every index",
     "is_same_function((2,4):(1,2), 8:1)",
     {ON(isSameFunction, Layout, Layout)}},

    {"vector_width", "the most elements in an aligned vector access", "vector_width((8,4):(1,12))",
     {ON(vectorWidth, Layout)}},
    {"bank_conflicts", "the worst conflict when lane i moves n elements of b bytes at L(i); 1 is none",
     "bank_conflicts(32:32, 4)",
     {ON_ACCESS(measure<bankConflicts>)}},
    {"sectors", "the 32-byte sectors that such an access touches", "sectors(32:2, 4)",
     {ON_ACCESS(measure<sectors>)}},
    {"find_swizzle", "a swizzle that frees such an access from conflicts", "find_swizzle(32:64, 2, 8)",
     {ON_ACCESS(suggestSwizzle)}},
  };
  // clang-format on
}
