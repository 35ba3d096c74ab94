//===- FragmentOps.td - Moving all that a thread holds -----*- tablegen -*-===//

#ifndef LAYOUT_FRAGMENT_OPS_TD
#define LAYOUT_FRAGMENT_OPS_TD

include "layout/Dialect/IR/LayoutOpBase.td"

// `inside %coords[%thread, _] < (%m, %n)`. Without a shape, the coordinates are
// those after `at`, on each side whose own coordinate is empty.
defvar Layout_Bounds = (ins
    Optional<Layout_LayoutType>:$places,
    OptionalAttr<Layout_TupleAttr>:$place_coordinate,
    Variadic<Index>:$place_indices, OptionalAttr<Layout_TupleAttr>:$shape,
    Variadic<Index>:$leaves);
defvar Layout_BoundsParameters = (ins "::mlir::Value":$places,
    "::mlir::layout::TupleAttr":$place_coordinate, "::mlir::ValueRange":$place_indices,
    "::mlir::layout::TupleAttr":$shape, "::mlir::ValueRange":$leaves);
defvar Layout_BoundsVariables =
    "$places, $place_coordinate, $place_indices, $shape, $leaves";
defvar Layout_AccessFormat = !strconcat("$memref `,` $layout `` custom<Access>(",
    "$coordinate, $indices, $collective, ", Layout_BoundsVariables, ")");

class Layout_FragmentOp<string mnemonic, list<Trait> traits = []>
    : Layout_Op<mnemonic, traits # [AttrSizedOperandSegments]> {
  let hasVerifier = 1;
}

def Layout_LoadFragmentOp : Layout_FragmentOp<"load_fragment", [
    OptionalTypesMatchWith<"the fill value is one element", "result", "fill",
        "::llvm::cast<::mlir::VectorType>($_self).getElementType()">]> {
  let summary = "Reads all that a thread holds, in the widest accesses";
  let description = [{
    The vector covers the modes at `_`, which need not be contiguous. Its last
    dimension is the first of them, so that both list their elements in the same
    order. It may split modes, or join them.

    With `inside`, an element is only read if that of the coordinate layout lies
    in the shape. The others are `fill`, or zero. `%matrix at %coords[...]` takes
    the elements of the whole matrix at those coordinates, inside its own shape.

    Elements of 1, 2 or 4 bits come from a memref of integers that hold several,
    the first in the low bits. The layout counts the narrow ones.

    With `collective`, the warp reads shared memory together, by `ldmatrix`. The
    first index must be the thread, and all else the same in all its lanes.

    ```mlir
    %buffer = memref.alloc() {alignment = 16} : memref<4096xf32>
    %tile = layout.row_major (64, 64)
    %all = layout.identity_layout (64, 64)
    %tv = layout.copy_layout (8,16):(16,1), (1,4):(0,1), (64, 64)
    %mine = layout.compose %tile, %tv
    %coords = layout.compose %all, %tv
    %x = layout.load_fragment %buffer, %mine[%i, _, _, _]
        inside %coords[%i, _, _, _] < (%m, %n) : memref<4096xf32>, vector<8x4xf32>
    ```
  }];
  let arguments = !con(
      (ins Arg<Layout_Buffer, "the buffer", [MemRead]>:$memref,
           Layout_LayoutType:$layout, Layout_TupleAttr:$coordinate,
           Variadic<Index>:$indices, UnitAttr:$collective),
      Layout_Bounds, (ins Optional<AnyType>:$fill));
  let results = (outs Layout_Fragment:$result);
  let assemblyFormat = !strconcat(Layout_AccessFormat, [{
    (`fill` $fill^)? attr-dict `:` type($memref) `,` type($result)
  }]);
}

def Layout_StoreFragmentOp : Layout_FragmentOp<"store_fragment", [
    DeclareOpInterfaceMethods<MemoryEffectsOpInterface>]> {
  let summary = "Writes all that a thread holds, in the widest accesses";
  let description = [{
    It addresses memory as `layout.load_fragment` does. An element that is not
    `inside` is not written. `collective` takes `stmatrix`, from sm_90 on.
    With `atomic add`, each element is added to memory by a relaxed atomic.

    ```mlir
    %buffer = memref.alloc() {alignment = 16} : memref<128xf32>
    %tile = layout.row_major (16, 8)
    %tv = layout.mma_c m16n8k16_f16
    %mine = layout.compose %tile, %tv
    %acc = arith.constant dense<0.0> : vector<4xf32>
    layout.store_fragment %acc, %buffer, %mine[%i, _] : memref<128xf32>, vector<4xf32>
    ```
  }];
  let arguments = !con(
      (ins Layout_Fragment:$value,
           Arg<Layout_Buffer, "the buffer">:$memref,
           Layout_LayoutType:$layout, Layout_TupleAttr:$coordinate,
           Variadic<Index>:$indices, UnitAttr:$collective),
      Layout_Bounds, (ins UnitAttr:$atomic_add));
  let assemblyFormat = !strconcat("$value `,` ", Layout_AccessFormat, [{
    (`atomic` `add` $atomic_add^)? attr-dict `:` type($memref) `,` type($value)
  }]);
  let useCustomPropertiesEncoding = 1;
  let builders = !foreach(head, [(ins), (ins "::mlir::TypeRange":$types)],
      Layout_BuilderWithout<"::mlir::UnitAttr", head, !con(
          (ins "::mlir::Value":$value, "::mlir::Value":$memref, "::mlir::Value":$layout,
               "::mlir::layout::TupleAttr":$coordinate, "::mlir::ValueRange":$indices,
               "::mlir::UnitAttr":$collective), Layout_BoundsParameters)>);
}

defvar Layout_BufferOrMap = AnyTypeOf<[Layout_Buffer, Layout_TensorMapType]>;

def Layout_CopyOp : Layout_FragmentOp<"copy", [
    DeclareOpInterfaceMethods<MemoryEffectsOpInterface>]> {
  let summary = "Moves a thread's share from memory to memory";
  let description = [{
    Element k of the source's open modes goes to element k of the target's. All
    are read before any is written. One that is not `inside` is left alone, or
    with `zero_fill` becomes zero.

    Either side may be `%matrix at %coords[...]`, or both at the same coordinates.
    With `rows(%table : memref<?xi32>, page 16)` after such a source, its row r is
    the row `%table[r / 16] * 16 + r % 16` of the buffer.

    With `async`, it copies from global to shared memory by `cp.async`. The data
    is there after `nvvm.cp.async.commit.group` and `nvvm.cp.async.wait.group`.

    With a tensor map on one side, this one thread begins to copy a whole tile to
    or from shared memory. The layout on that side gives coordinates. A load names
    an mbarrier, and its result is the bytes that the barrier has to expect. A
    store ends with `nvvm.cp.async.bulk.commit.group` and its `wait_group`.

    ```mlir
    %source = memref.alloc() {alignment = 16} : memref<512xf32>
    %target = memref.alloc() {alignment = 16} : memref<512xf32>
    %from = layout.row_major (32, 16)
    %to = layout.column_major (32, 16)
    layout.copy %source, %from[%i, _] to %target, %to[%i, _]
        : memref<512xf32>, memref<512xf32>
    ```
  }];
  let arguments = !con(
      (ins Layout_BufferOrMap:$source,
           Layout_LayoutType:$source_layout,
           Layout_TupleAttr:$source_coordinate,
           // After `at`, the only one that there may be is the table of rows.
           Variadic<AnyTypeOf<[Index, MemRefRankOf<[I32, I64, Index], [1]>]>>:$source_indices,
           Layout_BufferOrMap:$target,
           Layout_LayoutType:$target_layout,
           Layout_TupleAttr:$target_coordinate, Variadic<Index>:$target_indices,
           UnitAttr:$async),
      Layout_Bounds,
      (ins UnitAttr:$zero_fill, Optional<AnyType>:$barrier,
           Optional<Index>:$barrier_index,
           OptionalAttr<ConfinedAttr<I64Attr, [IntPositive]>>:$page_rows));
  let results = (outs Variadic<Index>:$bytes);
  let assemblyFormat = !strconcat([{
    $source `,` $source_layout ``
    custom<BothSides>($source_coordinate, $source_indices, type($source_indices),
        $page_rows, $target, $target_layout, $target_coordinate, $target_indices,
        $async, }], Layout_BoundsVariables, [{)
    (`zero_fill` $zero_fill^)?
    (`barrier` $barrier^ `[` $barrier_index `]`)? attr-dict `:`
    type($source) `,` type($target) (`,` type($barrier)^)? ``
    custom<IndexResults>(type($bytes))
  }]);
  let useCustomPropertiesEncoding = 1;
  let builders = !foreach(flag, ["::mlir::UnitAttr", "bool"],
      Layout_BuilderWithout<"::mlir::IntegerAttr", (ins "::mlir::TypeRange":$bytes), !con(
          (ins "::mlir::Value":$source, "::mlir::Value":$source_layout,
               "::mlir::layout::TupleAttr":$source_coordinate, "::mlir::ValueRange":$source_indices,
               "::mlir::Value":$target, "::mlir::Value":$target_layout,
               "::mlir::layout::TupleAttr":$target_coordinate, "::mlir::ValueRange":$target_indices,
               flag:$async), Layout_BoundsParameters,
          (ins flag:$zero_fill, "::mlir::Value":$barrier, "::mlir::Value":$barrier_index))>);
}

def Layout_MaskOp : Layout_FragmentOp<"mask", [Layout_StaysGuarded]> {
  let summary = "Which elements of a fragment lie in a shape";
  let description = [{
    It is `layout.inside` for each element of the open modes, in the order of
    `layout.load_fragment`. A layout of offsets has one axis, so a causal mask is
    the layout of `row - column`.

    ```mlir
    %below = layout.constant #layout.layout<(16,8):(1,-1)>
    %tv = layout.mma_c m16n8k16_f16
    %mine = layout.compose %below, %tv
    %seen = layout.mask %mine[%i, _] < (16) : vector<2x2xi1>
    ```
  }];
  let arguments = (ins Layout_LayoutType:$places,
                       Layout_TupleAttr:$place_coordinate,
                       Variadic<Index>:$place_indices, Layout_TupleAttr:$shape,
                       Variadic<Index>:$leaves);
  let results = (outs FixedVectorOfAnyRank<[I1]>:$result);
  let assemblyFormat = [{
    $places `` custom<Coordinate>($place_coordinate, $place_indices) ` ` `<`
    custom<Tuple>($shape, $leaves) attr-dict `:` type($result)
  }];
}

#endif // LAYOUT_FRAGMENT_OPS_TD
