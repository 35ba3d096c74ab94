//===- AlgebraOps.td - Coalesce to product -----------------*- tablegen -*-===//

#ifndef LAYOUT_ALGEBRA_OPS_TD
#define LAYOUT_ALGEBRA_OPS_TD

include "layout/Dialect/IR/LayoutOpBase.td"

def Layout_CoalesceOp
    : Layout_AlgebraOp<"coalesce",
        "detail::withOptionalPattern(getOverAttr())", [Layout_KeepsType]> {
  let summary = "The same function in the fewest entries";
  let description = [{
    With a shape that the layout refines, only the parts over its entries are
    coalesced. A tuple of ones stands for the modes, whatever their sizes.

    ```mlir
    %a = layout.constant #layout.layout<((2,2),(3,2)):((1,2),(4,12))>
    %b = layout.coalesce %a  // 24:1
    %c = layout.coalesce %a, (4, 6)  // (4,6):(1,4)
    %d = layout.coalesce %a, (1, 1)  // (4,6):(1,4)
    ```
  }];
  let arguments = (ins Layout_LayoutOrMorphism:$input,
                       OptionalAttr<Layout_TupleAttr>:$over,
                       Variadic<Index>:$leaves);
  let results = (outs Layout_LayoutOrMorphism:$result);
  let assemblyFormat = [{
    $input (`,` custom<Tuple>($over, $leaves)^)? attr-dict
    `` custom<InputType>(type($input))
  }];
}

def Layout_ComplementOp
    : Layout_AlgebraOp<"complement",
        "detail::withOptionalPattern(getSizeAttr())", [Layout_KeepsType]> {
  let summary = "The layout or morphism that fills the gaps";
  let description = [{
    The operand and its complement together reach each offset below the size
    once. Without a size it is the least that works. `extend` rounds the size up
    and each gap down, and ignores entries of stride 0.

    ```mlir
    %a = layout.constant #layout.layout<(2,2):(1,6)>
    %b = layout.complement %a, 24  // (3,2):(2,12)
    %c = layout.complement %a, 30 extend  // (3,3):(2,12)
    ```
  }];
  let arguments = (ins Layout_LayoutOrMorphism:$input,
                       OptionalAttr<Layout_TupleAttr>:$size,
                       Variadic<Index>:$leaves, UnitAttr:$extend);
  let results = (outs Layout_LayoutOrMorphism:$result);
  let assemblyFormat = [{
    $input (`,` custom<Tuple>($size, $leaves)^)? (`extend` $extend^)? attr-dict
    `` custom<InputType>(type($input))
  }];
}

def Layout_ComposeOp : Layout_TilerOp<"compose"> {
  let summary = "The first operand after the second";
  let description = [{
    The second operand must stay inside the first, unless `extend` makes the
    last entry of the first unbounded.

    Here and in the divides and products, the second operand is a *tiler*: a
    value, a layout such as `8:2`, an integer n for `n:1`, or a list with a
    tiler or `_` for each leading mode. An `index` value is spelled `%n :
    index`. A composition drops the modes that a list does not reach. Only in a
    composition may the tiler give coordinates, which index the modes of the
    first operand.

    ```mlir
    %a = layout.constant #layout.layout<(128,64):(64,1)>
    %t = layout.constant #layout.layout<(2,4):(1,8)>
    %b = layout.compose %a, %t  // (2,4):(64,512)
    %c = layout.compose %a, [%t, 8:2]  // ((2,4),8):((64,512),2)
    %d = layout.compose %a, [%n : index, _] extend
    ```
  }];
}

def Layout_LogicalDivideOp : Layout_TilerOp<"logical_divide"> {
  let summary = "A tile and the grid of tiles";
  let description = [{
    It composes the layout with the tiler and its complement. The tiler must
    divide, unless `extend` allows a ragged last tile.

    ```mlir
    %a = layout.constant #layout.layout<(128,64):(64,1)>
    %b = layout.logical_divide %a, [16, 8]  // ((16,8),(8,8)):((64,1024),(1,8))
    ```
  }];
}

def Layout_ZippedDivideOp : Layout_TilerOp<"zipped_divide", Layout_LayoutType> {
  let summary = "A division arranged as (tile, grid)";
  let description = [{
    A mode that the tiler leaves alone goes to the grid.

    ```mlir
    %a = layout.constant #layout.layout<(128,64):(64,1)>
    %b = layout.zipped_divide %a, [16, 8]  // ((16,8),(8,8)):((64,1),(1024,8))
    ```
  }];
}

def Layout_TiledDivideOp : Layout_TilerOp<"tiled_divide", Layout_LayoutType> {
  let summary = "A division arranged as (tile, grid modes...)";
  let description = [{
    It is `zipped_divide` with the second mode unpacked.

    ```mlir
    %a = layout.constant #layout.layout<(128,64):(64,1)>
    %b = layout.tiled_divide %a, [16, 8]  // ((16,8),8,8):((64,1),1024,8)
    ```
  }];
}

def Layout_FlatDivideOp : Layout_TilerOp<"flat_divide"> {
  let summary = "A division arranged as (tile modes..., grid modes...)";
  let description = [{
    It is `zipped_divide` with both modes unpacked.

    ```mlir
    %a = layout.constant #layout.layout<(128,64):(64,1)>
    %b = layout.flat_divide %a, [16, 8]  // (16,8,8,8):(64,1,1024,8)
    ```
  }];
}

def Layout_LogicalProductOp : Layout_TilerOp<"logical_product"> {
  let summary = "A block and its copies";
  let description = [{
    The tiler says how the copies are laid out in the gaps of the block. A
    swizzle acts on the whole. With `extend`, the block may be padded.

    ```mlir
    %a = layout.constant #layout.layout<(2,5):(5,1)>
    %t = layout.constant #layout.layout<(2,3):(3,1)>
    %b = layout.logical_product %a, %t  // ((2,5),(2,3)):((5,1),(30,10))
    ```
  }];
}

def Layout_ZippedProductOp
    : Layout_TilerOp<"zipped_product", Layout_LayoutType> {
  let summary = "A product arranged as (block, copies)";
  let description = [{
    It differs from `logical_product` for a list of tilers.

    ```mlir
    %a = layout.constant #layout.layout<(2,5):(5,1)>
    %t = layout.constant #layout.layout<(2,3):(3,1)>
    %b = layout.zipped_product %a, %t  // ((2,5),(2,3)):((5,1),(30,10))
    ```
  }];
}

def Layout_TiledProductOp : Layout_TilerOp<"tiled_product", Layout_LayoutType> {
  let summary = "A product arranged as (block, copy modes...)";
  let description = [{
    It is `zipped_product` with the second mode unpacked.

    ```mlir
    %a = layout.constant #layout.layout<(2,5):(5,1)>
    %t = layout.constant #layout.layout<(2,3):(3,1)>
    %b = layout.tiled_product %a, %t  // ((2,5),2,3):((5,1),30,10)
    ```
  }];
}

def Layout_FlatProductOp : Layout_TilerOp<"flat_product"> {
  let summary = "A product arranged as (block modes..., copy modes...)";
  let description = [{
    It is `zipped_product` with both modes unpacked.

    ```mlir
    %a = layout.constant #layout.layout<(2,5):(5,1)>
    %t = layout.constant #layout.layout<(2,3):(3,1)>
    %b = layout.flat_product %a, %t  // (2,5,2,3):(5,1,30,10)
    ```
  }];
}

def Layout_BlockedProductOp
    : Layout_TilerOp<"blocked_product", Layout_LayoutType> {
  let summary = "Copies of a block, side by side";
  let description = [{
    Each mode is that of the block, then that of the copies.

    ```mlir
    %a = layout.constant #layout.layout<(2,5):(5,1)>
    %t = layout.constant #layout.layout<(2,3):(3,1)>
    %b = layout.blocked_product %a, %t  // ((2,2),(5,3)):((5,30),(1,10))
    ```
  }];
}

def Layout_RakedProductOp : Layout_TilerOp<"raked_product", Layout_LayoutType> {
  let summary = "Copies of a block, interleaved";
  let description = [{
    Each mode is that of the copies, then that of the block.

    ```mlir
    %a = layout.constant #layout.layout<(2,5):(5,1)>
    %t = layout.constant #layout.layout<(2,3):(3,1)>
    %b = layout.raked_product %a, %t  // ((2,2),(3,5)):((30,5),(10,1))
    ```
  }];
}

def Layout_TileToShapeOp
    : Layout_AlgebraOp<"tile_to_shape",
        "detail::withOptionalPattern(getOrderAttr(), {nullptr, getShapeAttr()})",
        []> {
  let summary = "Copies of a block that fill a shape";
  let description = [{
    The copies are laid out column-major, or faster in the modes with a lower
    number in `order`. The block may be padded, and its swizzle acts on the
    whole. `extend` rounds the shape up to whole blocks.

    ```mlir
    %a = layout.constant #layout.layout<(4,2):(1,4)>
    %b = layout.tile_to_shape %a, (12, 10)  // ((4,3),(2,5)):((1,8),(4,24))
    %c = layout.tile_to_shape %a, (12, 10), (1, 0)  // ((4,3),(2,5)):((1,40),(4,8))
    ```
  }];
  let arguments = (ins Layout_LayoutType:$input, Layout_TupleAttr:$shape,
                       Variadic<Index>:$leaves, UnitAttr:$extend,
                       OptionalAttr<Layout_TupleAttr>:$order);
  let results = (outs Layout_LayoutType:$result);
  let assemblyFormat = [{
    $input `,` custom<Tuple>($shape, $leaves) (`,` custom<StaticTuple>($order)^)?
    (`extend` $extend^)? attr-dict
  }];
  let useCustomPropertiesEncoding = 1;
  let builders = Layout_ShortBuilders<
      (ins "::mlir::Value":$input, "TupleAttr":$shape,
           "::mlir::ValueRange":$leaves),
      "input, shape, leaves">.builders;
}

def Layout_WithShapeOp
    : Layout_AlgebraOp<"with_shape", "{nullptr, getShapeAttr()}", []> {
  let summary = "The same function with another shape";
  let description = [{
    It composes the layout with the column-major layout of the shape.

    ```mlir
    %a = layout.constant #layout.layout<(4,4):(4,1)>
    %b = layout.with_shape %a, (8, 2)  // ((4,2),2):((4,1),2)
    ```
  }];
  let arguments = (ins Layout_LayoutType:$input, Layout_TupleAttr:$shape,
                       Variadic<Index>:$leaves, UnitAttr:$extend);
  let results = (outs Layout_LayoutType:$result);
  let assemblyFormat = [{
    $input `,` custom<Tuple>($shape, $leaves) (`extend` $extend^)? attr-dict
  }];
}

def Layout_LocalTileOp
    : Layout_AlgebraOp<"local_tile", [{detail::withOptionalPattern(
        getProjectionAttr(), {nullptr, getTilerAttr(), getCoordinateAttr()})}],
        [AttrSizedOperandSegments]> {
  let summary = "One tile of the grid";
  let description = [{
    It slices `zipped_divide` at a coordinate in the grid. Grid modes that stay
    open follow the modes of the tile. A projection drops the modes of the tiler
    and of the coordinate at its `_`, so that one tiler serves several operands.

    ```mlir
    %a = layout.constant #layout.layout<(128,64):(64,1)>
    %b = layout.local_tile %a, [16, 8], [2, 3]  // 2072 + (16,8):(64,1)
    %strip = layout.local_tile %a, [16, 8], [%i, _]
    %c = layout.local_tile %a, [16, 32, 8], [2, 1, _], (1, _, 1)  // 2048 + (16,8,8):(64,1,8)
    ```
  }];
  let arguments = (ins Layout_LayoutType:$input, Variadic<AnyType>:$parts,
                       OptionalAttr<AnyAttr>:$tiler,
                       Layout_TupleAttr:$coordinate, Variadic<Index>:$indices,
                       UnitAttr:$extend,
                       OptionalAttr<Layout_TupleAttr>:$projection);
  let results = (outs Layout_LayoutType:$result);
  let assemblyFormat = [{
    $input `,` custom<Tiler>($tiler, $parts, type($parts)) `,`
    custom<Coordinate>($coordinate, $indices)
    (`,` custom<Projection>($projection)^)? (`extend` $extend^)? attr-dict
  }];
  let useCustomPropertiesEncoding = 1;
  let builders = Layout_ShortBuilders<
      (ins "::mlir::Value":$input, "::mlir::ValueRange":$parts,
           "::mlir::Attribute":$tiler, "TupleAttr":$coordinate,
           "::mlir::ValueRange":$indices),
      "input, parts, tiler, coordinate, indices">.builders;
}

def Layout_LocalPartitionOp
    : Layout_AlgebraOp<"local_partition", [{detail::withOptionalPattern(
        getProjectionAttr(), {nullptr, nullptr, getThreadAttr()})}], []> {
  let summary = "The elements of one thread";
  let description = [{
    `threads` is a compact layout from coordinates to thread ids. Copies of it
    cover the operand, and the thread gets its place in each. A projection drops
    the modes of `threads` at its `_`.

    ```mlir
    %a = layout.constant #layout.layout<(16,8):(8,1)>
    %t = layout.constant #layout.layout<(4,8):(8,1)>
    %b = layout.local_partition %a, %t, 9  // 9 + (4,1):(32,0)
    %mine = layout.local_partition %a, %t, %i
    %rows = layout.local_partition %a, %t, 9, (1, _)  // 8 + (4,8):(32,1)
    ```
  }];
  let arguments = (ins Layout_LayoutType:$input, Layout_LayoutType:$threads,
                       Layout_TupleAttr:$thread, Variadic<Index>:$indices,
                       UnitAttr:$extend,
                       OptionalAttr<Layout_TupleAttr>:$projection);
  let results = (outs Layout_LayoutType:$result);
  let assemblyFormat = [{
    $input `,` $threads `,` custom<Tuple>($thread, $indices)
    (`,` custom<Projection>($projection)^)? (`extend` $extend^)? attr-dict
  }];
  let useCustomPropertiesEncoding = 1;
  let builders = Layout_ShortBuilders<
      (ins "::mlir::Value":$input, "::mlir::Value":$threads,
           "TupleAttr":$thread, "::mlir::ValueRange":$indices),
      "input, threads, thread, indices">.builders;
}

def Layout_RightInverseOp
    : Layout_UnaryOp<"right_inverse", Layout_LayoutType, Layout_LayoutType> {
  let summary = "A layout R with L(R(i)) = i";
  let description = [{
    It covers the offsets from 0 for as long as the strides continue one
    another.

    ```mlir
    %a = layout.constant #layout.layout<(4,8):(8,1)>
    %b = layout.right_inverse %a  // (8,4):(4,1)
    ```
  }];
}

def Layout_LeftInverseOp
    : Layout_UnaryOp<"left_inverse", Layout_LayoutType, Layout_LayoutType> {
  let summary = "A layout R with R(L(i)) = i";
  let description = [{
    The layout must be injective. With `extend` it need not be, and R picks one
    index for each offset below its size. Run-time strides must divide one
    another.

    ```mlir
    %a = layout.constant #layout.layout<(4,8):(16,1)>
    %b = layout.left_inverse %a  // (16,4):(4,1)
    ```
  }];
  let arguments = (ins Layout_LayoutType:$input, UnitAttr:$extend);
  let assemblyFormat = "$input (`extend` $extend^)? attr-dict";
}

def Layout_RecastOp
    : Layout_AlgebraOp<"recast",
        "{nullptr, getFromBitsAttr(), getToBitsAttr()}", []> {
  let summary = "The same bytes in elements of another width";
  let description = [{
    The widths are in bits. Wider elements must be made of whole, consecutive
    narrow ones.

    ```mlir
    %a = layout.constant #layout.layout<(8,64):(64,1)>
    %b = layout.recast %a, 16, 128  // (8,8):(8,1)
    ```
  }];
  let arguments = (ins Layout_LayoutType:$input, Layout_Count:$from_bits,
                       Layout_Count:$to_bits);
  let results = (outs Layout_LayoutType:$result);
  let assemblyFormat = "$input `,` $from_bits `,` $to_bits attr-dict";
}

#endif // LAYOUT_ALGEBRA_OPS_TD
