//===- RearrangeRows.cpp - Picking and regrouping modes -------------------===//

#include "Algebra/Language/Table/Rows.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Operations.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

static Result tupleMode(const Coordinate &tuple, uint64_t index) {
  std::vector<Coordinate> modes = tuple.modes();
  LAYOUT_CHECK(checkIndex(index, modes.size(), "mode"));
  return modes[index];
}

static Result tupleEntry(const Coordinate &tuple, uint64_t index) {
  LAYOUT_CHECK(checkIndex(index, tuple.length(), "entry"));
  return Coordinate(tuple[index]);
}

static Result tupleFlatten(const Coordinate &tuple) {
  return Coordinate::flat(tuple.getEntries());
}

template <bool IsPermutation>
static Result tuplePick(const Coordinate &tuple, ArrayRef<uint64_t> indices) {
  std::vector<Coordinate> modes = tuple.modes();
  LAYOUT_CHECK(IsPermutation ? checkPermutation(indices, modes.size())
                             : checkSubset(indices, modes.size(), "mode"));
  Coordinate picked;
  for (uint64_t index : indices)
    picked.append(modes[index]);
  return picked;
}

static Result tupleSqueeze(const Coordinate &tuple) {
  SmallVector<std::optional<Leaf>> kept(tuple.getEntries());
  llvm::erase(kept, Leaf(1));
  return Coordinate::flat(kept);
}

static Result tupleSubstitute(const Coordinate &tuple,
                              const Coordinate &profile) {
  std::vector<Coordinate> modes = tuple.modes();
  if (modes.size() != profile.length())
    return undefined("the profile ", profile, " has ", profile.length(),
                     " places, but ", tuple, " has ", modes.size(), " modes");
  return profile.graft([&](size_t k) { return modes[k]; });
}

static Result filter(const Layout &layout) {
  LAYOUT_TRY(moving, filterZeros(layout));
  return coalesce(moving);
}

Rows detail::getRearrangeRows() {
  auto join = [](auto modes) { return concat(modes); };
  // clang-format off
  return {
    {"mode", "one mode, counting from 0", "mode(((2,2),4):((1,2),4), 0)",
     {ON(tupleMode, Coordinate, Integer), ON(mode, Layout, Integer), ON(mode, Morphism, Integer)}},
    {"entry", "one entry, counting from 0", "entry(((2,2),4):((1,2),4), 1)",
     {ON(tupleEntry, Coordinate, Integer), ON(entry, Layout, Integer), ON(entry, Morphism, Integer)}},
    {"flatten", "the entries without nesting", "flatten(((2,2),4):((1,2),4))",
     {ON(tupleFlatten, Coordinate), ON_EITHER(flatten)}},
    {"restrict", "the modes at increasing indices", "restrict((2,3,4):(1,2,6), (0,2))",
     {ON(tuplePick<false>, Coordinate, Integers), ON(restrictTo, Layout, Integers),
      ON(restrictTo, Morphism, Integers)}},
    {"permute", "the modes in another order", "permute((2,3,4):(1,2,6), (2,0,1))",
     {ON(tuplePick<true>, Coordinate, Integers), ON(permute, Layout, Integers)}},
    {"group", "the modes from begin up to end, wrapped into one", "group((2,3,4):(1,2,6), 0, 2)",
     {ON(group, Layout, Integer, Integer)}},
    {"squeeze", "the entries whose extent is not 1", "squeeze((4,1,2):(1,9,4))",
     {ON(tupleSqueeze, Coordinate), ON_EITHER(squeeze)}},
    {"filter_zeros", "the entries whose stride is not 0", "filter_zeros((4,3,2):(1,0,4))",
     {ON(filterZeros, Layout)}},
    {"filter", "filter_zeros, then coalesce", "filter((4,3,2):(1,0,4))",
     {ON(filter, Layout)}},
    {"sort", "the entries in order of stride", "sort((4,8):(8,1))",
     {ON_EITHER(sort)}},
    {"concat", "the arguments as modes", "concat(4:1, (2,2):(4,8))",
     {takingMany<Coordinate>(Coordinate::tuple), takingMany<Layout>(join), takingMany<Morphism>(join)}},
    {"substitute", "the modes in the places of a profile", "substitute((2,3,4):(1,2,6), (*,(*,*)))",
     {ON(tupleSubstitute, Coordinate, Coordinate), ON(substitute, Layout, Coordinate)}},
  };
  // clang-format on
}
