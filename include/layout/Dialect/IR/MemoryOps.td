//===- MemoryOps.td - Loads and stores ---------------------*- tablegen -*-===//

#ifndef LAYOUT_MEMORY_OPS_TD
#define LAYOUT_MEMORY_OPS_TD

include "layout/Dialect/IR/LayoutOpBase.td"
include "mlir/Interfaces/ViewLikeInterface.td"

def Layout_LoadOp : Layout_Op<"load", [AttrSizedOperandSegments]> {
  let summary = "Reads memory at a coordinate of a layout";
  let description = [{
    Offsets count elements from the memref's base buffer, whatever its own
    offset and strides. `layout.from_memref` gives those as a layout, and a layout
    that lacks the offset draws a warning. The base buffer is the allocation, or
    the start of a `memref.view` into it.

    A vector covers the modes that the coordinate leaves open with `_`. They
    must be provably contiguous.

    A vector of elements with 1, 2 or 4 bits is read from a memref of bytes or
    wider integers, in which they are packed, lowest bits first. The layout then
    counts the narrow elements, and the vector must cover whole integers.

    With `if`, a false predicate reads nothing and gives zero, so the element
    type must have one. Without `if`, a static layout must fit a static buffer.

    ```mlir
    %buffer = memref.alloc() : memref<32xf32>
    %a = layout.constant #layout.layout<(4,8):(8,1)>
    %x = layout.load %buffer, %a[%i, %j] : memref<32xf32>
    %row = layout.load %buffer, %a[%i, _] if %exists : memref<32xf32>, vector<8xf32>
    %bytes = memref.alloc() : memref<16xi8>
    %weights = layout.load %bytes, %a[%i, _] : memref<16xi8>, vector<8xi4>
    ```
  }];
  let arguments = (ins Arg<Layout_Buffer, "the buffer", [MemRead]>:$memref,
                       Layout_LayoutType:$layout, Layout_TupleAttr:$coordinate,
                       Variadic<Index>:$indices, Optional<I1>:$predicate);
  let results = (outs AnyType:$result);
  let assemblyFormat = [{
    $memref `,` $layout `` custom<Coordinate>($coordinate, $indices)
    (`if` $predicate^)? attr-dict `:`
    custom<AccessTypes>(type($memref), type($result))
  }];
  let hasVerifier = 1;
  let builders = [
    // A scalar, at a coordinate as for `layout.apply`.
    OpBuilder<(ins "::mlir::Value":$memref, "::mlir::Value":$layout,
                   "::llvm::ArrayRef<::mlir::OpFoldResult>":$coordinate)>,
  ];
}

def Layout_StoreOp : Layout_Op<"store", [AttrSizedOperandSegments]> {
  let summary = "Writes memory at a coordinate of a layout";
  let description = [{
    It addresses memory as `layout.load` does. With `if`, a false predicate
    writes nothing.

    ```mlir
    %buffer = memref.alloc() : memref<32xindex>
    %a = layout.constant #layout.layout<(4,8):(8,1)>
    layout.store %n, %buffer, %a[%i, %j] if %exists : memref<32xindex>
    ```
  }];
  let arguments = (ins AnyType:$value,
                       Arg<Layout_Buffer, "the buffer", [MemWrite]>:$memref,
                       Layout_LayoutType:$layout, Layout_TupleAttr:$coordinate,
                       Variadic<Index>:$indices, Optional<I1>:$predicate);
  let assemblyFormat = [{
    $value `,` $memref `,` $layout `` custom<Coordinate>($coordinate, $indices)
    (`if` $predicate^)? attr-dict `:`
    custom<AccessTypes>(type($memref), type($value))
  }];
  let hasVerifier = 1;
  let builders = [
    OpBuilder<(ins "::mlir::Value":$value, "::mlir::Value":$memref,
                   "::mlir::Value":$layout,
                   "::llvm::ArrayRef<::mlir::OpFoldResult>":$coordinate)>,
  ];
}

def Layout_ViewOp : Layout_Op<"view", [
    Layout_StaysGuarded, Layout_NamesResults, ViewLikeOpInterface]> {
  let summary = "A buffer under any layout, as a memref for upstream's ops";
  let description = [{
    Dimension k of the result is mode k of the layout, and has its size. A
    result of rank 1 takes all modes as one. Offsets count as for `layout.load`.

    The result has an ordinary type, so that upstream's views, loads, stores,
    vector ops and linalg ops take it. The lowering traces each access back to
    the view, and splits a vector wherever its elements may not be adjacent. A
    use that it cannot trace, such as a call, is an error.

    ```mlir
    %buffer = memref.alloc() : memref<512xf16>
    %a = layout.constant #layout.layout<S<3,3,3> o (8,64):(64,1)>
    %tile = layout.view %buffer, %a : memref<512xf16> to memref<8x64xf16>
    %row = vector.load %tile[%i, %j] : memref<8x64xf16>, vector<8xf16>
    ```
  }];
  let arguments = (ins Layout_Buffer:$memref, Layout_LayoutType:$layout);
  let results = (outs AnyMemRef:$result);
  let assemblyFormat =
      "$memref `,` $layout attr-dict `:` type($memref) `to` type($result)";
  let hasVerifier = 1;
  let extraClassDeclaration = [{
    ::mlir::Value getViewSource() { return getMemref(); }
  }];
  let extraClassDefinition = [{
    void $cppClass::getAsmResultNames(::mlir::OpAsmSetValueNameFn setName) {
      setName(getResult(), "view");
    }
  }];
}

#endif // LAYOUT_MEMORY_OPS_TD
