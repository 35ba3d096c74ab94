//===- Rows.cpp - Every operation, with its help --------------------------===//

#include "Algebra/Language/FunctionTable.h"
#include "Algebra/Operations/Steps/LooseRuns.h"
#include "Algebra/Operations/Tiling/Partition.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Access.h"
#include "layout/Algebra/Operations.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

using Result = Expected<Datum>;

//===----------------------------------------------------------------------===//
// Tuples
//===----------------------------------------------------------------------===//

static Result tupleSize(const Arguments &a) {
  Leaf size = product(a.tuple(0));
  LAYOUT_CHECK(
      require(fits(size), "the size of ", a.tuple(0), " overflows 64 bits"));
  return size;
}

static Result tupleMode(const Arguments &a) {
  std::vector<Coordinate> modes = a.coordinate(0).modes();
  LAYOUT_CHECK(checkIndex(a.integer(1), modes.size(), "mode"));
  return modes[a.integer(1)];
}

static Result tupleEntry(const Arguments &a) {
  LAYOUT_CHECK(checkIndex(a.integer(1), a.coordinate(0).length(), "entry"));
  return Coordinate(a.coordinate(0)[a.integer(1)]);
}

template <bool IsPermutation>
static Result tuplePick(const Arguments &a) {
  std::vector<Coordinate> modes = a.coordinate(0).modes();
  SmallVector<uint64_t> indices = a.integers(1);
  LAYOUT_CHECK(IsPermutation ? checkPermutation(indices, modes.size())
                             : checkSubset(indices, modes.size(), "mode"));
  Coordinate picked;
  for (uint64_t index : indices)
    picked.append(modes[index]);
  return picked;
}

static Result tupleSqueeze(const Arguments &a) {
  SmallVector<std::optional<Leaf>> kept(a.coordinate(0).getEntries());
  llvm::erase(kept, Leaf(1));
  return Coordinate::flat(kept);
}

static Result tupleSubstitute(const Arguments &a) {
  std::vector<Coordinate> modes = a.coordinate(0).modes();
  const Coordinate &profile = a.coordinate(1);
  if (modes.size() != profile.length())
    return undefined("the profile ", profile, " has ", profile.length(),
                     " places, but ", a.coordinate(0), " has ", modes.size(),
                     " modes");
  return profile.graft([&](size_t k) { return modes[k]; });
}

//===----------------------------------------------------------------------===//
// Layouts
//===----------------------------------------------------------------------===//

template <typename T>
static std::vector<T> all(const Arguments &a) {
  std::vector<T> values;
  values.reserve(a.values.size());
  for (const Datum &value : a.values)
    values.push_back(std::get<T>(value));
  return values;
}

static Result layoutRank(const Arguments &a) {
  LAYOUT_TRY(modes, openModes(a.layout(0).getTree()));
  return modes.size();
}

template <auto Query>
static Result askNesting(const Arguments &a) {
  LAYOUT_TRY(tree, settleNesting(a.layout(0).getTree()));
  return uint64_t((tree.*Query)());
}

template <Leaf Entry::*Field>
static Result readLeaves(const Arguments &a) {
  LAYOUT_TRY(tree, settleLeaves(a.layout(0).getTree()));
  return tree.map([](const Entry &entry) { return entry.*Field; });
}

static Result filter(const Arguments &a) {
  LAYOUT_TRY(moving, filterZeros(a.layout(0)));
  return coalesce(moving);
}

/// Calls `operation` with the second argument as a tiler.
template <typename Operation>
static Result withTiler(const Arguments &a, Operation operation) {
  LAYOUT_TRY(tiler, a.values[1].asTiler());
  return operation(tiler);
}

static Result makeTile(const Arguments &a) {
  Nested<std::optional<Layout>> parts;
  for (const Datum &value : a.values) {
    LAYOUT_TRY(part, value.asTiler());
    parts.append(part);
    LAYOUT_CHECK(checkTilerLimits(parts));
  }
  return Tiler(std::move(parts));
}

static Result composeLayouts(const Arguments &a) {
  return withTiler(a, [&](const Tiler &tiler) {
    return compose(a.layout(0), tiler, a.fit, a.trace);
  });
}

template <Arrangement Kind>
static Result divideLayout(const Arguments &a) {
  return withTiler(a, [&](const Tiler &tiler) {
    return divide(a.layout(0), tiler, Kind, a.fit, a.trace);
  });
}

template <Arrangement Kind>
static Result multiplyLayout(const Arguments &a) {
  return withTiler(a, [&](const Tiler &tiler) {
    return product(a.layout(0), tiler, Kind, a.fit, a.trace);
  });
}

template <auto Product>
static Result interleaveLayout(const Arguments &a) {
  return withTiler(a, [&](const Tiler &tiler) {
    return Product(a.layout(0), tiler, a.fit, a.trace);
  });
}

static Result takeLocalTile(const Arguments &a) {
  return withTiler(a, [&](const Tiler &tiler) {
    return localTile(a.layout(0), tiler, a.coordinate(2), a.fit);
  });
}

static Result askInBounds(const Arguments &a) {
  return withTiler(a, [&](const Tiler &tiler) {
    return testBounds(a.layout(0), tiler, a.coordinate(2));
  });
}

static Expected<WarpAccess> readAccess(const Arguments &a) {
  return warpAccess(a.layout(0), a.integer(1),
                    a.values.size() > 2 ? a.integer(2) : 1);
}

template <auto Measure>
static Result measureAccess(const Arguments &a) {
  LAYOUT_TRY(access, readAccess(a));
  return uint64_t(Measure(access));
}

static Result suggestSwizzle(const Arguments &a) {
  if (a.layout(0).getSwizzle())
    return undefined(a.layout(0), " has a swizzle already");
  LAYOUT_TRY(access, readAccess(a));
  if (std::optional<Swizzle> swizzle = findSwizzle(access))
    return *swizzle;
  return undefined("no one swizzle removes the ", bankConflicts(access),
                   "-way bank conflict of ", a.layout(0));
}

//===----------------------------------------------------------------------===//
// The table
//===----------------------------------------------------------------------===//

#define ON(signature, ...)                                                     \
  Overload {                                                                   \
    signature, [](const Arguments &a) -> Result { return __VA_ARGS__; }        \
  }
#define ON_EITHER(function)                                                    \
  ON("L", function(a.layout(0))), ON("M", function(a.morphism(0)))

ArrayRef<Function> detail::getFunctions() {
  using A = Arrangement;
  // clang-format off
  static const std::vector<Function> functions = {
    {"size", "the number of indices", "size((4,8):(1,4))",
     {{"T", tupleSize}, ON("L", a.layout(0).size())}},
    {"cosize", "the elements that a buffer needs", "cosize(S<3,3,3> o 65:1)",
     {ON("L", cosize(a.layout(0)))}},
    {"rank", "the number of modes", "rank(((2,2),4):((1,2),4))",
     {ON("C", a.coordinate(0).rank()), {"L", layoutRank}}},
    {"depth", "the levels of nesting", "depth(((2,2),4):((1,2),4))",
     {ON("C", uint64_t(a.coordinate(0).depth())),
      {"L", askNesting<&Tree::depth>}}},
    {"length", "the number of entries", "length(((2,2),4):((1,2),4))",
     {ON("C", a.coordinate(0).length()), {"L", askNesting<&Tree::length>}}},
    {"shape", "the extents", "shape((4,8):(8,1))",
     {{"L", readLeaves<&Entry::extent>}}},
    {"stride", "the strides", "stride((4,8):(8,1))",
     {{"L", readLeaves<&Entry::stride>}}},
    {"offset", "the base offset", "offset(64 + 8:1)",
     {ON("L", a.layout(0).getOffset())}},
    {"apply", "the offset at an index or coordinate", "apply((4,8):(8,1), (2,1))",
     {ON("LT", apply(a.layout(0), a.tuple(1))),
      ON("MT", apply(toLayout(a.morphism(0)), a.tuple(1)))}},
    {"slice", "the modes at `_`, with the others fixed", "slice((4,8):(8,1), (2,_))",
     {ON("LC", slice(a.layout(0), a.coordinate(1))),
      ON("CL", slice(a.layout(1), a.coordinate(0)))}},
    {"index_to_coord", "the coordinate of an index in a shape", "index_to_coord((4,8), 6)",
     {ON("TN", indexToCoord(a.tuple(0), a.leaf(1))),
      {"LN", [](const Arguments &a) -> Result {
         LAYOUT_TRY(tree, settleNesting(a.layout(0).getTree()));
         return indexToCoord(tree.map([](auto &e) { return e.extent; }), a.leaf(1));
       }}}},
    {"offset_to_coord", "the coordinate of an offset in an injective layout",
     "offset_to_coord((4,8):(8,1), 17)",
     {ON("LN", offsetToCoord(a.layout(0), a.leaf(1)))}},
    {"idx2crd", "index_to_coord, in CuTe's order", "idx2crd(6, (4,8))",
     {ON("NT", indexToCoord(a.tuple(1), a.leaf(0)))}},
    {"crd2idx", "the offset of a coordinate in a shape, or a shape and stride",
     "crd2idx((2,1), (4,8), (8,1))",
     {{"TT", [](const Arguments &a) -> Result {
         LAYOUT_TRY(layout, columnMajor(a.tuple(1)));
         return apply(layout, a.tuple(0));
       }},
      {"TTT", [](const Arguments &a) -> Result {
         LAYOUT_TRY(layout, Layout::get(a.tuple(1), a.tuple(2)));
         return apply(layout, a.tuple(0));
       }}}},

    {"make_layout", "a layout from a shape, a shape and stride, or modes",
     "make_layout((4,8), (8,1))",
     {ON("T", columnMajor(a.tuple(0))),
      ON("TT", makeChecked(a.tuple(0), a.tuple(1))),
      ON("L+", concat(all<Layout>(a)))}},
    {"make_tile", "a tiler for each mode", "make_tile(16, 8:2, _)", {{"X+", makeTile}}},
    {"column_major", "the compact layout whose first entry is fastest", "column_major((4,8))",
     {ON("T", columnMajor(a.tuple(0)))}},
    {"row_major", "the compact layout whose last entry is fastest", "row_major((4,8))",
     {ON("T", rowMajor(a.tuple(0)))}},
    {"ordered", "the compact layout whose modes of lower order are faster",
     "ordered((4,8,2), (1,2,0))",
     {ON("TT", ordered(a.tuple(0), a.tuple(1)))}},
    {"swizzle", "a layout followed by a swizzle", "swizzle((8,8):(8,1), S<3,0,3>)",
     {ON("LS", applySwizzle(a.layout(0), std::get<Swizzle>(a.values[1])))}},

    {"mode", "one mode, counting from 0", "mode(((2,2),4):((1,2),4), 0)",
     {{"CI", tupleMode}, ON("LI", mode(a.layout(0), a.integer(1))),
      ON("MI", mode(a.morphism(0), a.integer(1)))}},
    {"entry", "one entry, counting from 0", "entry(((2,2),4):((1,2),4), 1)",
     {{"CI", tupleEntry}, ON("LI", entry(a.layout(0), a.integer(1))),
      ON("MI", entry(a.morphism(0), a.integer(1)))}},
    {"flatten", "the entries without nesting", "flatten(((2,2),4):((1,2),4))",
     {ON("C", Coordinate::flat(a.coordinate(0).getEntries())), ON_EITHER(flatten)}},
    {"restrict", "the modes at increasing indices", "restrict((2,3,4):(1,2,6), (0,2))",
     {{"CP", tuplePick<false>}, ON("LP", restrictTo(a.layout(0), a.integers(1))),
      ON("MP", restrictTo(a.morphism(0), a.integers(1)))}},
    {"permute", "the modes in another order", "permute((2,3,4):(1,2,6), (2,0,1))",
     {{"CP", tuplePick<true>}, ON("LP", permute(a.layout(0), a.integers(1)))}},
    {"group", "the modes from begin up to end, wrapped into one", "group((2,3,4):(1,2,6), 0, 2)",
     {ON("LII", group(a.layout(0), a.integer(1), a.integer(2)))}},
    {"squeeze", "the entries whose extent is not 1", "squeeze((4,1,2):(1,9,4))",
     {{"C", tupleSqueeze}, ON_EITHER(squeeze)}},
    {"filter_zeros", "the entries whose stride is not 0", "filter_zeros((4,3,2):(1,0,4))",
     {ON("L", filterZeros(a.layout(0)))}},
    {"filter", "filter_zeros, then coalesce", "filter((4,3,2):(1,0,4))", {{"L", filter}}},
    {"sort", "the entries in order of stride", "sort((4,8):(8,1))", {ON_EITHER(sort)}},
    {"concat", "the arguments as modes", "concat(4:1, (2,2):(4,8))",
     {ON("C+", Coordinate::tuple(all<Coordinate>(a))), ON("L+", concat(all<Layout>(a))),
      ON("M+", concat(all<Morphism>(a)))}},
    {"substitute", "the modes in the places of a profile", "substitute((2,3,4):(1,2,6), (*,(*,*)))",
     {{"CC", tupleSubstitute}, ON("LC", substitute(a.layout(0), a.coordinate(1)))}},

    {"coalesce", "the same function in the fewest entries, optionally over a coarser shape",
     "coalesce((2,(4,3)):(1,(2,16)))",
     {ON_EITHER(coalesce), ON("LT", coalesce(a.layout(0), a.tuple(1)))}},
    {"complement", "the layout that fills the gaps, optionally up to a size",
     "complement((2,2):(1,4), 32)",
     {ON("Le", complement(a.layout(0), std::nullopt, a.fit)),
      ON("LNe", complement(a.layout(0), a.leaf(1), a.fit)),
      ON("M", complement(a.morphism(0)))}},
    {"compose", "the first after the second", "compose((8,64):(64,1), ((4,4),4):((16,1),4))",
     {{"LXe", composeLayouts}, ON("MM", compose(a.morphism(0), a.morphism(1))),
      ON("SL", applySwizzle(a.layout(1), std::get<Swizzle>(a.values[0])))}},
    {"logical_divide", "a tile and the grid of tiles, mode by mode",
     "logical_divide((4,8):(1,4), (2,2):(1,4))",
     {{"LXe", divideLayout<A::Logical>}, ON("MM", logicalDivide(a.morphism(0), a.morphism(1)))}},
    {"zipped_divide", "(tile, grid)", "zipped_divide((128,64):(64,1), [16, 8])",
     {{"LXe", divideLayout<A::Zipped>}}},
    {"tiled_divide", "(tile, grid modes...)", "tiled_divide((128,64):(64,1), [16, 8])",
     {{"LXe", divideLayout<A::Tiled>}}},
    {"flat_divide", "(tile modes..., grid modes...)", "flat_divide((100,60):(60,1), [32, 16], extend)",
     {{"LXe", divideLayout<A::Flat>}, ON("MM", flatDivide(a.morphism(0), a.morphism(1)))}},
    {"logical_product", "a block and its copies, mode by mode",
     "logical_product((2,2):(1,2), (2,3):(3,1))",
     {{"LXe", multiplyLayout<A::Logical>}, ON("MM", logicalProduct(a.morphism(0), a.morphism(1)))}},
    {"zipped_product", "(block, copies)", "zipped_product((2,5):(5,1), (2,3):(3,1))",
     {{"LXe", multiplyLayout<A::Zipped>}}},
    {"tiled_product", "(block, copy modes...)", "tiled_product((2,5):(5,1), (2,3):(3,1))",
     {{"LXe", multiplyLayout<A::Tiled>}}},
    {"flat_product", "(block modes..., copy modes...)", "flat_product((2,5):(5,1), (2,3):(3,1))",
     {{"LXe", multiplyLayout<A::Flat>}, ON("MM", flatProduct(a.morphism(0), a.morphism(1)))}},
    {"blocked_product", "copies of a block, side by side", "blocked_product((2,2):(1,2), (2,3):(1,2))",
     {{"LXe", interleaveLayout<blockedProduct>}}},
    {"raked_product", "copies of a block, interleaved", "raked_product((2,2):(1,2), (2,3):(1,2))",
     {{"LXe", interleaveLayout<rakedProduct>}}},
    {"tile_to_shape", "copies of a block that fill a shape", "tile_to_shape((4,2):(1,4), (12,10))",
     {ON("LTe", tileToShape(a.layout(0), a.tuple(1), a.fit))}},
    {"local_tile", "one tile of the grid", "local_tile((128,64):(64,1), [16, 8], (2,3))",
     {{"LXCe", takeLocalTile}}},
    {"local_partition", "the elements of one thread", "local_partition((16,8):(8,1), (4,8):(8,1), 9)",
     {ON("LLNe", localPartition(a.layout(0), a.layout(1), a.leaf(2), a.fit))}},
    {"in_bounds", "whether a coordinate of the extended zipped_divide is inside the layout",
     "in_bounds((100,60):(60,1), [32, 16], ((5,0),(3,0)))", {{"LXC", askInBounds}}},
    {"right_inverse", "R with L(R(i)) = i", "right_inverse((4,8):(8,1))",
     {ON("L", rightInverse(a.layout(0)))}},
    {"left_inverse", "R with R(L(i)) = i", "left_inverse((4,8):(16,1))",
     {ON("L", leftInverse(a.layout(0)))}},
    {"recast", "the same bytes, from one element width in bits to another",
     "recast((8,64):(64,1), 16, 128)",
     {ON("LII", recast(a.layout(0), a.integer(1), a.integer(2)))}},

    {"to_morphism", "the standard representation of a tractable layout", "to_morphism((4,4):(1,8))",
     {ON("L", toMorphism(a.layout(0)))}},
    {"to_layout", "the layout that a morphism encodes", "to_layout((4,4)--(1,3)-->(4,2,4))",
     {ON("M", toLayout(a.morphism(0)))}},
    {"standard_form", "the standard morphism for the same layout",
     "standard_form((4)--(3)-->(2,3,4,5))", {ON("M", standardForm(a.morphism(0)))}},
    {"sum", "two morphisms side by side", "sum((2)--(1)-->(2), (3)--(2)-->(5,3))",
     {ON("MM", sum(a.morphism(0), a.morphism(1)))}},
    {"pullback", "a morphism refined along its codomain", "pullback((6)--(1)-->(6), ((2,3)))",
     {ON("MT", pullback(a.morphism(0), a.tuple(1)))}},
    {"pushforward", "a morphism refined along its domain", "pushforward((12)--(1)-->(12), ((6,2)))",
     {ON("MT", pushforward(a.morphism(0), a.tuple(1)))}},
    {"mutual_refinement", "refinements of two tuples, the first a prefix of the second",
     "mutual_refinement((6,6), (12,3,6))",
     {ON("TT", mutualRefinement(a.tuple(0), a.tuple(1)))}},
    {"make_composable", "two morphisms, refined until they compose",
     "make_composable((12,3)--(2,1)-->(3,12), (6,6)--(2,1)-->(6,6))",
     {ON("MM", makeComposable(a.morphism(0), a.morphism(1)))}},
    {"identity", "the identity morphism", "identity((2,3))", {ON("T", identity(a.tuple(0)))}},
    {"inverse", "the inverse of an isomorphism", "inverse((2,3)--(2,1)-->(3,2))",
     {ON("M", inverse(a.morphism(0)))}},
    {"projection", "the morphism that keeps some entries", "projection((64,64,3,8), (1,2))",
     {ON("TP", projection(a.tuple(0), a.integers(1)))}},
    {"dilation", "the morphism that spreads entries by factors", "dilation((2,2), (3,5))",
     {ON("TT", dilation(a.tuple(0), a.tuple(1)))}},
    {"expansion", "the inclusion in a longer tuple", "expansion((4,4), (4,4,8))",
     {ON("TT", expansion(a.tuple(0), a.tuple(1)))}},
    {"factorization", "a morphism with only some targets left",
     "factorization((4)--(3)-->(2,3,4), (2,3))",
     {ON("MP", factorization(a.morphism(0), a.integers(1)))}},

    {"refines", "whether the first tuple splits the entries of the second",
     "refines(((2,2),3), (4,3))", {ON("TT", refines(a.tuple(0), a.tuple(1)))}},
    {"congruent", "whether two tuples are nested alike", "congruent((2,(3,4)), (5,(6,7)))",
     {ON("CC", a.coordinate(0).getProfile() == a.coordinate(1).getProfile())}},
    {"is_tractable", "whether a morphism encodes the layout", "is_tractable((8,8):(3,7))",
     {ON("L", isTractable(a.layout(0)))}},
    {"is_compact", "whether the offsets are 0 to size - 1", "is_compact((4,8):(8,1))",
     {ON("L", isCompact(a.layout(0)))}},
    {"is_complementable", "whether there is a complement", "is_complementable((2,2):(1,3))",
     {ON_EITHER(isComplementable)}},
    {"is_coalesced", "whether no entries can merge or go", "is_coalesced((2,2):(1,2))",
     {ON_EITHER(isCoalesced)}},
    {"is_nondegenerate", "whether each extent 1 has stride 0", "is_nondegenerate((4,1):(1,4))",
     {ON_EITHER(isNondegenerate)}},
    {"is_sorted", "whether the entries are in order of stride", "is_sorted((4,8):(1,4))",
     {ON_EITHER(isSorted)}},
    {"is_standard_form", "whether a morphism has standard form",
     "is_standard_form((4,4)--(1,3)-->(4,2,4))", {ON("M", isStandardForm(a.morphism(0)))}},
    {"is_complement", "whether the two together are compact", "is_complement(2:1, 4:2)",
     {ON("LL", isComplement(a.layout(0), a.layout(1))),
      ON("MM", isComplement(a.morphism(0), a.morphism(1)))}},
    {"is_injective", "whether no two indices share an offset", "is_injective((3,3):(2,3))",
     {ON("L", isInjective(a.layout(0)))}},
    {"is_same_function", "whether two layouts agree at every index",
     "is_same_function((2,4):(1,2), 8:1)",
     {ON("LL", isSameFunction(a.layout(0), a.layout(1)))}},

    {"vector_width", "the most elements in an aligned vector access", "vector_width((8,4):(1,12))",
     {ON("L", vectorWidth(a.layout(0)))}},
    {"bank_conflicts", "the worst conflict when lane i moves n elements of b bytes at L(i); 1 is none",
     "bank_conflicts(32:32, 4)",
     {{"LI", measureAccess<bankConflicts>}, {"LII", measureAccess<bankConflicts>}}},
    {"sectors", "the 32-byte sectors that such an access touches", "sectors(32:2, 4)",
     {{"LI", measureAccess<sectors>}, {"LII", measureAccess<sectors>}}},
    {"find_swizzle", "a swizzle that frees such an access from conflicts", "find_swizzle(32:64, 2, 8)",
     {{"LI", suggestSwizzle}, {"LII", suggestSwizzle}}},
  };
  // clang-format on
  return functions;
}

ArrayRef<std::pair<StringRef, StringRef>> detail::getAliases() {
  static const std::pair<StringRef, StringRef> aliases[] = {
      {"composition", "compose"},       {"get", "mode"},
      {"group_modes", "group"},         {"make_ordered_layout", "ordered"},
      {"make_shape", "concat"},         {"make_stride", "concat"},
      {"make_coord", "concat"},         {"slice_and_offset", "slice"},
      {"inner_partition", "local_tile"}};
  return aliases;
}
