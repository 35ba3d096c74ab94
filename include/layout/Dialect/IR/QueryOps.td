//===- QueryOps.td - Integers and truth values -------------*- tablegen -*-===//

#ifndef LAYOUT_QUERY_OPS_TD
#define LAYOUT_QUERY_OPS_TD

include "layout/Dialect/IR/LayoutOpBase.td"

def Layout_ApplyOp
    : Layout_IndexedOp<"apply", Layout_LayoutOrMorphism,
                       [Layout_InfersRange]> {
  let summary = "The offset at an index or coordinate";
  let description = [{
    One entry in the brackets is an index into the whole layout. Several are a
    coordinate, which may be nested as deeply as the shape. A coordinate outside
    the shape gives poison, and a constant one is an error. For a layout that
    gives coordinates, see `layout.apply_coord`.

    ```mlir
    %a = layout.constant #layout.layout<(4,(2,4)):(2,(1,8))>
    %x = layout.apply %a[5]  // 3
    %y = layout.apply %a[%i, (%j, 3)]
    ```
  }];
  let resultName = "offset";
  let assemblyFormat = [{
    $input `` custom<OneOffset>($coordinate, $indices) attr-dict
    `` custom<InputType>(type($input))
  }];
  let results = (outs Index:$result);
  let builders = [
    // One entry is an index, and several are one for each mode.
    OpBuilder<(ins "::mlir::Value":$input,
                   "::llvm::ArrayRef<::mlir::OpFoldResult>":$coordinate)>,
  ];
}

def Layout_ApplyCoordOp
    : Layout_IndexedOp<"apply_coord", Layout_LayoutType, [], 1> {
  let summary = "The tuple that a coordinate layout gives";
  let description = [{
    There is one result for each axis. Further results are 0.

    ```mlir
    %a = layout.constant #layout.layout<(64,0) + (16,8):(1@1,1@0)>
    %row, %column = layout.apply_coord %a[%i, %j]
    ```
  }];
  let results = (outs Variadic<Index>:$results);
}

def Layout_SizeOp
    : Layout_UnaryOp<"size", Layout_LayoutType, Index, [Layout_InfersRange]> {
  let summary = "The number of indices";
  let description = [{
    It is the product of the extents.

    ```mlir
    %a = layout.constant #layout.layout<(4,8):(8,1)>
    %x = layout.size %a  // 32
    ```
  }];
}

def Layout_CosizeOp
    : Layout_UnaryOp<"cosize", Layout_LayoutType, Index, [Layout_InfersRange]> {
  let summary = "The elements that a buffer needs";
  let description = [{
    It is one more than the largest offset, with the base offset and the
    swizzle.

    ```mlir
    %a = layout.constant #layout.layout<S<3,3,3> o 65:1>
    %x = layout.cosize %a  // 73
    ```
  }];
}

def Layout_RankOp : Layout_UnaryOp<"rank", Layout_LayoutType, Index> {
  let summary = "The number of modes";
  let description = [{
    A bare entry has rank 1.

    ```mlir
    %a = layout.constant #layout.layout<((2,2),3):((1,6),2)>
    %x = layout.rank %a  // 2
    ```
  }];
}

def Layout_DepthOp : Layout_UnaryOp<"depth", Layout_LayoutType, Index> {
  let summary = "The levels of nesting";
  let description = [{
    A bare entry has depth 0.

    ```mlir
    %a = layout.constant #layout.layout<((2,2),3):((1,6),2)>
    %x = layout.depth %a  // 2
    ```
  }];
}

def Layout_LengthOp : Layout_UnaryOp<"length", Layout_LayoutType, Index> {
  let summary = "The number of entries";
  let description = [{
    It counts through all levels of nesting.

    ```mlir
    %a = layout.constant #layout.layout<((2,2),3):((1,6),2)>
    %x = layout.length %a  // 3
    ```
  }];
}

def Layout_OffsetOp : Layout_UnaryOp<"offset", Layout_LayoutType, Index> {
  let summary = "The base offset";
  let description = [{
    It is the offset of index 0 before the swizzle.

    ```mlir
    %a = layout.constant #layout.layout<64 + 8:1>
    %x = layout.offset %a  // 64
    ```
  }];
}

class Layout_LeavesOp<string mnemonic>
    : Layout_AlgebraOp<mnemonic, "{nullptr}", [], 1> {
  let arguments = (ins Layout_LayoutType:$input);
  let results = (outs Variadic<Index>:$results);
  let assemblyFormat =
      "$input attr-dict `` custom<IndexResults>(type($results))";
}

def Layout_ShapeOp : Layout_LeavesOp<"shape"> {
  let summary = "The extents";
  let description = [{
    There is one result for each entry.

    ```mlir
    %a = layout.constant #layout.layout<(4,8):(8,1)>
    %rows, %columns = layout.shape %a
    ```
  }];
}

def Layout_StrideOp : Layout_LeavesOp<"stride"> {
  let summary = "The strides";
  let description = [{
    There is one result for each entry. A stride along an axis is no integer.

    ```mlir
    %a = layout.constant #layout.layout<(4,8):(8,1)>
    %down, %across = layout.stride %a
    ```
  }];
}

def Layout_IndexToCoordOp
    : Layout_IndexedOp<"index_to_coord", Layout_LayoutType, [], 1> {
  let summary = "The coordinate of an index in the shape";
  let description = [{
    There is one result for each entry.

    ```mlir
    %a = layout.constant #layout.layout<(4,8):(8,1)>
    %row, %column = layout.index_to_coord %a[%i]
    ```
  }];
  let results = (outs Variadic<Index>:$results);
}

def Layout_OffsetToCoordOp
    : Layout_IndexedOp<"offset_to_coord", Layout_LayoutType, [], 1> {
  let summary = "The coordinate of an offset in an injective layout";
  let description = [{
    There is one result for each entry. An offset that the layout does not have
    gives poison. For a run-time offset, each stride must clear all the smaller
    ones together.

    ```mlir
    %a = layout.constant #layout.layout<(4,8):(8,1)>
    %row, %column = layout.offset_to_coord %a[%i]
    ```
  }];
  let results = (outs Variadic<Index>:$results);
}

def Layout_InBoundsOp
    : Layout_AlgebraOp<"in_bounds",
        "{nullptr, getTilerAttr(), getCoordinateAttr()}",
        [AttrSizedOperandSegments]> {
  let summary = "Whether an element of a ragged tile exists";
  let description = [{
    The coordinate is one of `zipped_divide ... extend` with the same layout and
    tiler. With `_` it asks whether all the elements of that mode exist.

    ```mlir
    %a = layout.constant #layout.layout<(100,60):(60,1)>
    %p = layout.in_bounds %a, [32, 16], [(5, 0), (3, 0)]  // false
    %whole = layout.in_bounds %a, [32, 16], [_, (%i, %j)]
    ```
  }];
  let arguments = (ins Layout_LayoutType:$input, Variadic<AnyType>:$parts,
                       OptionalAttr<AnyAttr>:$tiler,
                       Layout_TupleAttr:$coordinate, Variadic<Index>:$indices);
  let results = (outs I1:$result);
  let assemblyFormat = [{
    $input `,` custom<Tiler>($tiler, $parts, type($parts)) `,`
    custom<Coordinate>($coordinate, $indices) attr-dict
  }];
}

def Layout_InsideOp
    : Layout_AlgebraOp<"inside",
        "{nullptr, getCoordinateAttr(), getShapeAttr()}",
        [AttrSizedOperandSegments]> {
  let summary = "Whether a coordinate lies in a shape";
  let description = [{
    Each axis of what the layout gives must be at least 0, and below the size of
    that mode of the shape. With `_` it asks about all elements of a mode, and
    is false if there are none. A layout of offsets has one axis.

    ```mlir
    %a = layout.constant #layout.layout<(-1,-1) + (6,6):(1@0,1@1)>
    %p = layout.inside %a[0, 3] < (4, 4)  // false
    %row = layout.inside %a[%i, _] < (%m, %n)
    ```
  }];
  let arguments = (ins Layout_LayoutType:$input, Layout_TupleAttr:$coordinate,
                       Variadic<Index>:$indices, Layout_TupleAttr:$shape,
                       Variadic<Index>:$leaves);
  let results = (outs I1:$result);
  let assemblyFormat = [{
    $input `` custom<Coordinate>($coordinate, $indices) ` ` `<`
    custom<Tuple>($shape, $leaves) attr-dict
  }];
}

def Layout_MaxCommonVectorOp
    : Layout_BinaryOp<"max_common_vector", Layout_LayoutType> {
  let summary = "The longest vector of a copy between two layouts";
  let description = [{
    It counts the consecutive offsets, from their base offsets on, that both have
    at the same indices. Unless both swizzle alike, it ends with the first run
    that a swizzle keeps whole. Alignment is not looked at.

    ```mlir
    %a = layout.constant #layout.layout<(8,4):(1,16)>
    %b = layout.constant #layout.layout<(4,8):(1,4)>
    %x = layout.max_common_vector %a, %b  // 8
    ```
  }];
  let results = (outs Index:$result);
}

def Layout_IsTractableOp
    : Layout_UnaryOp<"is_tractable", Layout_LayoutType, I1> {
  let summary = "Whether a morphism encodes the layout";
  let description = [{
    In sorted order, each nonzero extent times stride divides the next stride.

    ```mlir
    %a = layout.constant #layout.layout<(8,8):(3,7)>
    %p = layout.is_tractable %a  // false
    ```
  }];
}

def Layout_IsCompactOp : Layout_UnaryOp<"is_compact", Layout_LayoutType, I1> {
  let summary = "Whether the offsets are 0 to size - 1";
  let description = [{
    Each of them occurs once.

    ```mlir
    %a = layout.constant #layout.layout<(4,8):(8,1)>
    %p = layout.is_compact %a  // true
    ```
  }];
}

def Layout_IsInjectiveOp
    : Layout_UnaryOp<"is_injective", Layout_LayoutType, I1> {
  let summary = "Whether no two indices share an offset";
  let description = [{
    Interleaved strides are compared point by point, up to the limit.

    ```mlir
    %a = layout.constant #layout.layout<(3,3):(2,3)>
    %p = layout.is_injective %a  // true
    ```
  }];
}

def Layout_IsComplementableOp
    : Layout_UnaryOp<"is_complementable", Layout_LayoutOrMorphism, I1> {
  let summary = "Whether there is a complement";
  let description = [{
    Without its extents 1, the layout is tractable and has no stride 0. A
    morphism has no arrow to `*`.

    ```mlir
    %a = layout.constant #layout.layout<(2,2):(1,3)>
    %p = layout.is_complementable %a  // false
    ```
  }];
}

def Layout_IsCoalescedOp
    : Layout_UnaryOp<"is_coalesced", Layout_LayoutOrMorphism, I1> {
  let summary = "Whether no entries can merge or go";
  let description = [{
    A coalesced layout is also flat, and bare if it has one entry.

    ```mlir
    %a = layout.constant #layout.layout<(4,8):(8,1)>
    %p = layout.is_coalesced %a  // true
    ```
  }];
}

def Layout_IsNondegenerateOp
    : Layout_UnaryOp<"is_nondegenerate", Layout_LayoutOrMorphism, I1> {
  let summary = "Whether each extent 1 has stride 0";
  let description = [{
    In a morphism, each goes to `*`.

    ```mlir
    %a = layout.constant #layout.layout<(4,1):(1,4)>
    %p = layout.is_nondegenerate %a  // false
    ```
  }];
}

def Layout_IsSortedOp
    : Layout_UnaryOp<"is_sorted", Layout_LayoutOrMorphism, I1> {
  let summary = "Whether the entries are in order";
  let description = [{
    The order is that of `layout.sort`.

    ```mlir
    %a = layout.constant #layout.layout<(4,8):(8,1)>
    %p = layout.is_sorted %a  // false
    ```
  }];
}

def Layout_IsStandardFormOp
    : Layout_UnaryOp<"is_standard_form", Layout_MorphismType, I1> {
  let summary = "Whether a morphism has standard form";
  let description = [{
    The codomain is flat, and each entry that is no target is not 1 and comes
    just before a target.

    ```mlir
    %f = layout.constant #layout.morphism<(4,4)--(1,3)-->(4,2,4)>
    %p = layout.is_standard_form %f  // true
    ```
  }];
}

def Layout_IsComplementOp
    : Layout_BinaryOp<"is_complement", Layout_LayoutOrMorphism,
                      [AllTypesMatch<["input", "other"]>]> {
  let summary = "Whether the two together are compact";
  let description = [{
    Morphisms must split their common codomain between them.

    ```mlir
    %a = layout.constant #layout.layout<2:1>
    %b = layout.constant #layout.layout<4:2>
    %p = layout.is_complement %a, %b  // true
    ```
  }];
  let results = (outs I1:$result);
}

def Layout_IsSameFunctionOp
    : Layout_BinaryOp<"is_same_function", Layout_LayoutType> {
  let summary = "Whether two layouts agree at every index";
  let description = [{
    Their sizes must agree too.

    ```mlir
    %a = layout.constant #layout.layout<(2,4):(1,2)>
    %b = layout.constant #layout.layout<8:1>
    %p = layout.is_same_function %a, %b  // true
    ```
  }];
  let results = (outs I1:$result);
}

#endif // LAYOUT_QUERY_OPS_TD
