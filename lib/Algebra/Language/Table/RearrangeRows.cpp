//===- RearrangeRows.cpp - Picking and regrouping modes -------------------===//

#include "Algebra/Language/Table/Rows.h"
#include "Algebra/Operations/Steps/Dice.h"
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

static Result tupleSelect(const Coordinate &tuple, ArrayRef<uint64_t> indices) {
  std::vector<Coordinate> modes = tuple.modes();
  Coordinate picked;
  for (uint64_t index : indices) {
    LAYOUT_CHECK(checkIndex(index, modes.size(), "mode"));
    picked.append(modes[index]);
    if (picked.getProfile().size() > size_t(5) * limits::entries)
      break; // Already past a limit, which the caller names.
  }
  return picked;
}

template <bool IsPermutation>
static Result tuplePick(const Coordinate &tuple, ArrayRef<uint64_t> indices) {
  LAYOUT_CHECK(IsPermutation ? checkPermutation(indices, tuple.rank())
                             : checkSubset(indices, tuple.rank(), "mode"));
  return tupleSelect(tuple, indices);
}

static Result tupleTake(const Coordinate &tuple, uint64_t begin, uint64_t end) {
  std::vector<Coordinate> modes = tuple.modes();
  if (begin > end || end > modes.size())
    return undefined("cannot take the modes from ", begin, " up to ", end,
                     " of ", withBlanks(tuple), ", which has ", modes.size());
  return Coordinate::tuple(ArrayRef(modes).slice(begin, end - begin));
}

template <bool AtEnd>
static Result tupleAdd(const Coordinate &tuple, const Coordinate &other) {
  std::vector<Coordinate> modes = tuple.modes();
  modes.insert(AtEnd ? modes.end() : modes.begin(), other);
  return Coordinate::tuple(modes);
}

static Result tupleReplace(const Coordinate &tuple, uint64_t index,
                           const Coordinate &other) {
  std::vector<Coordinate> modes = tuple.modes();
  LAYOUT_CHECK(checkIndex(index, modes.size(), "mode"));
  modes[index] = other;
  return tuple.isEntry() ? other : Coordinate::tuple(modes);
}

static Result tupleDice(const Coordinate &projection, const Coordinate &tuple) {
  return dice(tuple, projection, withBlanks(tuple));
}

static Result diceAsCute(const Coordinate &projection, const Layout &layout) {
  return diceModes(layout, projection);
}

static Result tupleSqueeze(const Coordinate &tuple) {
  for (const std::optional<Leaf> &entry : tuple.getEntries())
    LAYOUT_CHECK(requireStatic(Tuple(entry.value_or(0)), "whether to drop"));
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

static Result tilerMode(const Tiler &tiler, Integer index) {
  auto modes = tiler.modes();
  LAYOUT_CHECK(checkIndex(index, modes.size(), "mode"));
  if (!modes[index].isEntry())
    return Tiler(modes[index]);
  const std::optional<Layout> &layout = modes[index][0];
  return layout ? Datum(*layout) : Datum(Coordinate(std::nullopt));
}

Rows detail::getRearrangeRows() {
  auto join = [](auto modes) { return concat(modes); };
  // clang-format off
  return {
    {"mode", "one mode, counting from 0", "mode(((2,2),4):((1,2),4), 0)",
     {ON(tupleMode, Coordinate, Integer), ON(mode, Layout, Integer), ON(mode, Morphism, Integer), ON(tilerMode, Tiler, Integer)}},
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
    {"select", "any modes, in any order", "select((2,3,4):(1,2,6), (2,0))",
     {ON(tupleSelect, Coordinate, Integers), ON(selectModes, Layout, Integers)}},
    {"take", "the modes from begin up to end", "take((2,3,4):(1,2,6), 1, 3)",
     {ON(tupleTake, Coordinate, Integer, Integer), ON(takeModes, Layout, Integer, Integer)}},
    {"dice", "the modes that a projection does not leave open", "dice((2,3,4):(1,2,6), (1,_,1))",
     {ON(diceModes, Layout, Coordinate), ON(diceAsCute, Coordinate, Layout),
      ON(tupleDice, Coordinate, Coordinate)}},
    {"append", "one more mode, at the end", "append((2,3):(1,2), 4:6)",
     {ON(tupleAdd<true>, Coordinate, Coordinate), ON(appendMode, Layout, Layout)}},
    {"prepend", "one more mode, at the front", "prepend((2,3):(1,2), 4:6)",
     {ON(tupleAdd<false>, Coordinate, Coordinate), ON(prependMode, Layout, Layout)}},
    {"replace", "another mode in the place of one", "replace((2,3):(1,2), 1, 4:6)",
     {ON(tupleReplace, Coordinate, Integer, Coordinate), ON(replaceMode, Layout, Integer, Layout)}},
    {"squeeze", "the entries whose extent is not 1", "squeeze((4,1,2):(1,9,4))",
     {ON(tupleSqueeze, Coordinate), ON_EITHER(squeeze)}},
    {"filter_zeros", "the entries whose stride is not 0", "filter_zeros((4,3,2):(1,0,4))",
     {ON(filterZeros, Layout)}},
    {"collapse_zeros", "extent 1 wherever the stride is 0; CuTe's filter_zeros",
     "collapse_zeros((4,3,2):(1,0,4))", {ON(collapseZeros, Layout)}},
    {"filter", "filter_zeros, then coalesce", "filter((4,3,2):(1,0,4))",
     {ON(filter, Layout)}},
    {"sort", "the entries in order of stride", "sort((4,8):(8,1))",
     {ON_EITHER(sort)}},
    {"concat", "the arguments as modes", "concat(4:1, (2,2):(4,8))",
     {takingMany<Coordinate>(Coordinate::tuple), takingMany<Layout>(join), takingMany<Morphism>(join),
      takingMany<Strides>(Strides::tuple)}},
    {"substitute", "the modes in the places of a profile", "substitute((2,3,4):(1,2,6), (*,(*,*)))",
     {ON(tupleSubstitute, Coordinate, Coordinate), ON(substitute, Layout, Coordinate)}},
  };
  // clang-format on
}
