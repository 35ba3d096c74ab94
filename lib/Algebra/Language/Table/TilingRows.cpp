//===- TilingRows.cpp - Coalescing, composing, tiling and inverting -------===//

#include "Algebra/Language/Table/Rows.h"
#include "Algebra/Operations/Layouts/Bounds.h"
#include "Algebra/Operations/Tiling/Partition.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Operations.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

template <Arrangement Kind>
static Result divideAs(const Layout &layout, const Tiler &tiler, Fit fit,
                       Trace *trace) {
  return divide(layout, tiler, Kind, fit, trace);
}

template <Arrangement Kind>
static Result multiplyAs(const Layout &layout, const Tiler &tiler, Fit fit,
                         Trace *trace) {
  return product(layout, tiler, Kind, fit, trace);
}

static Result leastComplement(const Layout &layout, Fit fit) {
  return complement(layout, std::nullopt, fit);
}

static Result swizzleAfter(Swizzle swizzle, const Layout &layout) {
  return applySwizzle(layout, swizzle);
}

static Result swizzleMoved(Swizzle swizzle, const Offset &offset,
                           const Layout &layout) {
  LAYOUT_TRY(moved, addOffset(layout, offset));
  return applySwizzle(moved, swizzle);
}

static Result testCoordinate(const Offset &coordinate, const Tuple &shape) {
  LAYOUT_TRY(point, Layout::getWithOrigin({}, coordinate));
  return testInside(point, Coordinate(), shape);
}

#define ON_TILER(function) ON(function, Layout, Tiler, Fit, Trace *)

Rows detail::getTilingRows() {
  using A = Arrangement;
  // clang-format off
  return {
    {"coalesce", "the same function in the fewest entries, optionally over a shape or a profile of ones",
     "coalesce((2,(4,3)):(1,(2,16)))",
     {ON_EITHER(coalesce), ON(coalesce, Layout, Tuple)}},
    {"complement", "the layout that fills the gaps, optionally up to a size",
     "complement((2,2):(1,4), 32)",
     {ON(leastComplement, Layout, Fit), ON(complement, Layout, Leaf, Fit), ON(complement, Morphism)}},
    {"compose", "the first after the second", "compose((8,64):(64,1), ((4,4),4):((16,1),4))",
     {ON_TILER(compose), ON(compose, Morphism, Morphism), ON(swizzleAfter, Swizzle, Layout),
      ON(swizzleMoved, Swizzle, Offset, Layout)}},
    {"logical_divide", "a tile and the grid of tiles, mode by mode",
     "logical_divide((4,8):(1,4), (2,2):(1,4))",
     {ON_TILER(divideAs<A::Logical>), ON(logicalDivide, Morphism, Morphism)}},
    {"zipped_divide", "(tile, grid)", "zipped_divide((128,64):(64,1), [16, 8])",
     {ON_TILER(divideAs<A::Zipped>)}},
    {"tiled_divide", "(tile, grid modes...)", "tiled_divide((128,64):(64,1), [16, 8])",
     {ON_TILER(divideAs<A::Tiled>)}},
    {"flat_divide", "(tile modes..., grid modes...)", "flat_divide((100,60):(60,1), [32, 16], extend)",
     {ON_TILER(divideAs<A::Flat>), ON(flatDivide, Morphism, Morphism)}},
    {"logical_product", "a block and its copies, mode by mode",
     "logical_product((2,2):(1,2), (2,3):(3,1))",
     {ON_TILER(multiplyAs<A::Logical>), ON(logicalProduct, Morphism, Morphism)}},
    {"zipped_product", "(block, copies)", "zipped_product((2,5):(5,1), (2,3):(3,1))",
     {ON_TILER(multiplyAs<A::Zipped>)}},
    {"tiled_product", "(block, copy modes...)", "tiled_product((2,5):(5,1), (2,3):(3,1))",
     {ON_TILER(multiplyAs<A::Tiled>)}},
    {"flat_product", "(block modes..., copy modes...)", "flat_product((2,5):(5,1), (2,3):(3,1))",
     {ON_TILER(multiplyAs<A::Flat>), ON(flatProduct, Morphism, Morphism)}},
    {"blocked_product", "copies of a block, side by side", "blocked_product((2,2):(1,2), (2,3):(1,2))",
     {ON_TILER(blockedProduct)}},
    {"raked_product", "copies of a block, interleaved", "raked_product((2,2):(1,2), (2,3):(1,2))",
     {ON_TILER(rakedProduct)}},
    {"tile_to_shape", "copies of a block that fill a shape, optionally in a given order", "tile_to_shape((4,2):(1,4), (12,10))",
     {ON(tileToShape, Layout, Tuple, Fit), ON(tileToShape, Layout, Tuple, Tuple, Fit)}},
    {"with_shape", "the same function with another shape", "with_shape((4,4):(4,1), (8,2))",
     {ON(withShape, Layout, Tuple, Fit)}},
    {"local_tile", "one tile of the grid, optionally under a projection", "local_tile((128,64):(64,1), [16, 8], (2,3))",
     {ON(localTile, Layout, Tiler, Coordinate, Fit), ON(localTile, Layout, Tiler, Coordinate, Coordinate, Fit)}},
    {"local_partition", "the elements of one thread, optionally under a projection", "local_partition((16,8):(8,1), (4,8):(8,1), 9)",
     {ON(localPartition, Layout, Layout, Leaf, Fit), ON(localPartition, Layout, Layout, Leaf, Coordinate, Fit)}},
    {"in_bounds", "whether a coordinate of the extended zipped_divide is inside the layout",
     "in_bounds((100,60):(60,1), [32, 16], ((5,0),(3,0)))",
     {ON(testBounds, Layout, Tiler, Coordinate)}},
    {"inside", "whether a coordinate, or what a layout gives at one, lies in a shape",
     "inside((-1,-1) + (6,6):(1@0,1@1), (0,3), (4,4))",
     {ON(testInside, Layout, Coordinate, Tuple), ON(testCoordinate, Offset, Tuple)}},
    {"right_inverse", "R with L(R(i)) = i", "right_inverse((4,8):(8,1))",
     {ON(rightInverse, Layout)}},
    {"left_inverse", "R with R(L(i)) = i", "left_inverse((4,8):(16,1))",
     {ON(leftInverse, Layout, Fit)}},
    {"max_common_vector", "the longest run of elements that is consecutive in both layouts",
     "max_common_vector((8,4):(1,16), (4,8):(1,4))", {ON(maxCommonVector, Layout, Layout)}},
    {"recast", "the same bytes, from one element width in bits to another",
     "recast((8,64):(64,1), 16, 128)",
     {ON(recast, Layout, Integer, Integer)}},
  };
  // clang-format on
}
