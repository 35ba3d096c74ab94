//===- MeasureRows.cpp - Measuring, applying and making layouts -----------===//

#include "Algebra/Language/Table/Rows.h"
#include "Algebra/Operations/Layouts/OffsetToCoord.h"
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

static Result readShape(const Layout &layout) {
  LAYOUT_TRY(tree, settleLeaves(layout.getTree()));
  return tree.map(std::mem_fn(&Entry::extent));
}

static Result readStrides(const Layout &layout) {
  LAYOUT_TRY(tree, settleLeaves(layout.getTree()));
  return tree.map(std::mem_fn(&Entry::getStep));
}

static Result applyAsTuple(const Layout &layout, const Tuple &coordinate) {
  LAYOUT_TRY(offset, offsetOf(layout, coordinate));
  return Offset::coordinate(offset.getParts());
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
                      const Strides &strides) {
  LAYOUT_TRY(layout, makeChecked(shape, strides));
  return offsetOf(layout, coordinate);
}

static Result crd2idx(const Tuple &coordinate, const Layout &layout) {
  return offsetOf(layout, coordinate);
}

static Result makeSwizzle(const Offset &bits, const Offset &base,
                          const Offset &shift) {
  for (const Offset *parameter : {&bits, &base, &shift})
    if (parameter->isCoordinate() || !parameter->isStatic())
      return malformed("a swizzle takes three constants, not ", *parameter);
  return Swizzle::get(bits.getInteger().getValue(),
                      base.getInteger().getValue(),
                      shift.getInteger().getValue());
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

/// An open extent is one that no id of a block can pass.
static Result
closeGridModes(const Coordinate &shape,
               llvm::function_ref<Expected<Layout>(const Tuple &)> make) {
  auto close = [&](uint64_t open) {
    return make(shape.map(
        [&](std::optional<Leaf> extent) { return extent.value_or(open); }));
  };
  if (llvm::is_contained(shape.getEntries(), std::nullopt)) {
    LAYOUT_TRY(small, close(2));
    LAYOUT_TRY(large, close(4));
    for (auto [one, other] : llvm::zip(small.getEntries(), large.getEntries()))
      if (!(one.getStep() == other.getStep()))
        return undefined("only the slowest mode can have the extent `_`, since "
                         "the strides of slower ones depend on it");
  }
  return close(uint64_t(1) << 31);
}

template <Expected<Layout> (*Make)(const Tuple &)>
static Result withGridModes(const Coordinate &shape) {
  return closeGridModes(shape, Make);
}

static Result orderWithGridModes(const Coordinate &shape, const Tuple &order) {
  return closeGridModes(
      shape, [&](const Tuple &closed) { return ordered(closed, order); });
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
     {ON(readShape, Layout)}},
    {"stride", "the strides", "stride((4,8):(8,1))",
     {ON(readStrides, Layout)}},
    {"offset", "the base offset", "offset(64 + 8:1)",
     {taking<Layout>(std::mem_fn(&Layout::getOrigin))}},
    {"apply", "the offset at an index or coordinate", "apply((4,8):(8,1), (2,1))",
     {ON(offsetOf, Layout, Tuple), ON(applyMorphism, Morphism, Tuple)}},
    {"apply_coord", "the same as a tuple, with one entry for each axis", "apply_coord((4,8):(1@0,1@1), 6)",
     {ON(applyAsTuple, Layout, Tuple)}},
    {"slice", "the modes at `_`, with the others fixed", "slice((4,8):(8,1), (2,_))",
     {ON(slice, Layout, Coordinate), ON(sliceAsCute, Coordinate, Layout)}},
    {"index_to_coord", "the coordinate of an index in a shape", "index_to_coord((4,8), 6)",
     {ON(indexToCoord, Tuple, Leaf), ON(indexToCoordIn, Layout, Leaf)}},
    {"offset_to_coord", "the coordinate of an offset in an injective layout",
     "offset_to_coord((4,8):(8,1), 17)",
     {ON(offsetToCoord, Layout, Leaf), ON(locateOffset, Layout, Offset)}},
    {"idx2crd", "index_to_coord, in CuTe's order", "idx2crd(6, (4,8))",
     {ON(idx2crd, Leaf, Tuple)}},
    {"crd2idx", "the offset of a coordinate in a shape, a shape and stride, or a layout",
     "crd2idx((2,1), (4,8), (8,1))",
     {ON(crd2idx, Tuple, Tuple), ON(crd2idx, Tuple, Tuple, Strides), ON(crd2idx, Tuple, Layout)}},

    {"make_layout", "a layout from a shape, a shape and stride, or modes",
     "make_layout((4,8), (8,1))",
     {ON(columnMajor, Tuple), ON(makeChecked, Tuple, Strides),
      takingMany<Layout>([](auto modes) { return concat(modes); })}},
    {"make_tile", "a tiler for each mode", "make_tile(16, 8:2, _)",
     {{{{Reader<Tiler>::name, Reader<Tiler>::accepts}}, /*repeatsLast=*/true, /*allowsExtend=*/false, makeTile}}},
    {"column_major", "the compact layout whose first entry is fastest", "column_major((4,8))",
     {ON(withGridModes<columnMajor>, Coordinate)}},
    {"row_major", "the compact layout whose last entry is fastest", "row_major((4,8))",
     {ON(withGridModes<rowMajor>, Coordinate)}},
    {"ordered", "the compact layout whose modes of lower order are faster",
     "ordered((4,8,2), (1,2,0))",
     {ON(orderWithGridModes, Coordinate, Tuple)}},
    {"swizzle", "a layout followed by a swizzle", "swizzle((8,8):(8,1), S<3,0,3>)",
     {ON(applySwizzle, Layout, Swizzle)}},
    {"make_swizzle", "a swizzle from its bits, base and shift", "make_swizzle(3, 3, 3)",
     {ON(makeSwizzle, Offset, Offset, Offset)}},
    {"identity_layout", "the layout that gives each coordinate back", "identity_layout((4,8))",
     {ON(withGridModes<identityLayout>, Coordinate)}},
    {"make_layout_like", "the compact layout with the same shape and order of strides",
     "make_layout_like((4,(2,3)):(100,(1,10)))", {ON(makeLayoutLike, Layout)}},

    {"product_each", "the size of each mode", "product_each((4,(2,3),5))", {ON(productEach, Tuple)}},
    {"ceil_div", "a shape divided by another, rounded up", "ceil_div((100,60), (32,16))",
     {ON(ceilDivide, Tuple, Tuple)}},
    {"shape_div", "the same where one divides the other", "shape_div((4,6,5), 8)",
     {ON(shapeDivide, Tuple, Tuple)}},
  };
  // clang-format on
}
