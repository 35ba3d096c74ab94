//===- MeasureRows.cpp - Measuring, applying and making layouts -----------===//

#include "Algebra/Language/Table/Rows.h"
#include "Algebra/Operations/Steps/LooseRuns.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Operations.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

static Result tupleSize(const Tuple &tuple) {
  Leaf size = product(tuple);
  LAYOUT_CHECK(
      require(fits(size), "the size of ", tuple, " overflows 64 bits"));
  return size;
}

static Result layoutRank(const Layout &layout) {
  LAYOUT_TRY(modes, openModes(layout.getTree()));
  return modes.size();
}

template <auto Query>
static Result askTuple(const Coordinate &tuple) {
  return uint64_t((tuple.*Query)());
}

template <auto Query>
static Result askNesting(const Layout &layout) {
  LAYOUT_TRY(tree, settleNesting(layout.getTree()));
  return uint64_t((tree.*Query)());
}

template <Leaf Entry::*Field>
static Result readLeaves(const Layout &layout) {
  LAYOUT_TRY(tree, settleLeaves(layout.getTree()));
  return tree.map([](const Entry &entry) { return entry.*Field; });
}

static Result applyMorphism(const Morphism &f, const Tuple &coordinate) {
  return apply(toLayout(f), coordinate);
}

static Result sliceAsCute(const Coordinate &coordinate, const Layout &layout) {
  return slice(layout, coordinate);
}

static Result indexToCoordIn(const Layout &layout, Leaf index) {
  LAYOUT_TRY(tree, settleNesting(layout.getTree()));
  return indexToCoord(tree.map([](auto &e) { return e.extent; }), index);
}

static Result idx2crd(Leaf index, const Tuple &shape) {
  return indexToCoord(shape, index);
}

static Result crd2idx(const Tuple &coordinate, const Tuple &shape) {
  LAYOUT_TRY(layout, columnMajor(shape));
  return apply(layout, coordinate);
}

static Result crd2idx(const Tuple &coordinate, const Tuple &shape,
                      const Tuple &stride) {
  LAYOUT_TRY(layout, Layout::get(shape, stride));
  return apply(layout, coordinate);
}

static Result makeTile(const Arguments &given) {
  Nested<std::optional<Layout>> parts;
  for (const Datum &value : given.values) {
    LAYOUT_TRY(part, value.asTiler());
    parts.append(part);
    LAYOUT_CHECK(checkTilerLimits(parts));
  }
  return Tiler(std::move(parts));
}

Rows detail::getMeasureRows() {
  // clang-format off
  return {
    {"size", "the number of indices", "size((4,8):(1,4))",
     {ON(tupleSize, Tuple), taking<Layout>(std::mem_fn(&Layout::size))}},
    {"cosize", "the elements that a buffer needs", "cosize(S<3,3,3> o 65:1)",
     {ON(cosize, Layout)}},
    {"rank", "the number of modes", "rank(((2,2),4):((1,2),4))",
     {ON(askTuple<&Coordinate::rank>, Coordinate), ON(layoutRank, Layout)}},
    {"depth", "the levels of nesting", "depth(((2,2),4):((1,2),4))",
     {ON(askTuple<&Coordinate::depth>, Coordinate), ON(askNesting<&Tree::depth>, Layout)}},
    {"length", "the number of entries", "length(((2,2),4):((1,2),4))",
     {ON(askTuple<&Coordinate::length>, Coordinate), ON(askNesting<&Tree::length>, Layout)}},
    {"shape", "the extents", "shape((4,8):(8,1))",
     {ON(readLeaves<&Entry::extent>, Layout)}},
    {"stride", "the strides", "stride((4,8):(8,1))",
     {ON(readLeaves<&Entry::stride>, Layout)}},
    {"offset", "the base offset", "offset(64 + 8:1)",
     {taking<Layout>(std::mem_fn(&Layout::getOffset))}},
    {"apply", "the offset at an index or coordinate", "apply((4,8):(8,1), (2,1))",
     {ON(apply, Layout, Tuple), ON(applyMorphism, Morphism, Tuple)}},
    {"slice", "the modes at `_`, with the others fixed", "slice((4,8):(8,1), (2,_))",
     {ON(slice, Layout, Coordinate), ON(sliceAsCute, Coordinate, Layout)}},
    {"index_to_coord", "the coordinate of an index in a shape", "index_to_coord((4,8), 6)",
     {ON(indexToCoord, Tuple, Leaf), ON(indexToCoordIn, Layout, Leaf)}},
    {"offset_to_coord", "the coordinate of an offset in an injective layout",
     "offset_to_coord((4,8):(8,1), 17)",
     {ON(offsetToCoord, Layout, Leaf)}},
    {"idx2crd", "index_to_coord, in CuTe's order", "idx2crd(6, (4,8))",
     {ON(idx2crd, Leaf, Tuple)}},
    {"crd2idx", "the offset of a coordinate in a shape, or a shape and stride",
     "crd2idx((2,1), (4,8), (8,1))",
     {ON(crd2idx, Tuple, Tuple), ON(crd2idx, Tuple, Tuple, Tuple)}},

    {"make_layout", "a layout from a shape, a shape and stride, or modes",
     "make_layout((4,8), (8,1))",
     {ON(columnMajor, Tuple), ON(makeChecked, Tuple, Tuple),
      takingMany<Layout>([](auto modes) { return concat(modes); })}},
    {"make_tile", "a tiler for each mode", "make_tile(16, 8:2, _)",
     {{{{Reader<Tiler>::name, Reader<Tiler>::accepts}}, /*repeatsLast=*/true, /*allowsExtend=*/false, makeTile}}},
    {"column_major", "the compact layout whose first entry is fastest", "column_major((4,8))",
     {ON(columnMajor, Tuple)}},
    {"row_major", "the compact layout whose last entry is fastest", "row_major((4,8))",
     {ON(rowMajor, Tuple)}},
    {"ordered", "the compact layout whose modes of lower order are faster",
     "ordered((4,8,2), (1,2,0))",
     {ON(ordered, Tuple, Tuple)}},
    {"swizzle", "a layout followed by a swizzle", "swizzle((8,8):(8,1), S<3,0,3>)",
     {ON(applySwizzle, Layout, Swizzle)}},
  };
  // clang-format on
}
