//===- DescriptorOps.td - Tiles that hardware addresses ----*- tablegen -*-===//

#ifndef LAYOUT_DESCRIPTOR_OPS_TD
#define LAYOUT_DESCRIPTOR_OPS_TD

include "layout/Dialect/IR/LayoutOpBase.td"
include "mlir/Interfaces/ViewLikeInterface.td"

def Layout_SharedLayoutOp : Layout_AlgebraOp<"shared_layout",
    "detail::listArguments(*this)", []> {
  let summary = "The standard layout of a tile for wgmma and TMA copies";
  let description = [{
    The tile is (M or N, K), and any further modes, such as stages, come last in
    memory. It is contiguous along k, or along m or n. The swizzle has 32, 64 or
    128 bytes, or 0 for none; by default it is the widest that fits.

    ```mlir
    %a = layout.shared_layout f16, k_major, (128, 64, 4)  // S<3,3,3> o (128,64,4):(64,1,8192)
    %b = layout.shared_layout f16, mn_major, (64, 16) swizzle 64  // S<2,3,3> o ((32,2),16):((1,512),32)
    ```
  }];
  let arguments = (ins TypeAttrOf<AnyTypeOf<[AnyInteger, AnyFloat]>>:$element,
                       UnitAttr:$mn_major, Layout_TupleAttr:$tile,
                       OptionalAttr<Layout_Count>:$swizzle);
  let results = (outs Layout_LayoutType:$result);
  let assemblyFormat = [{
    $element `,` (`mn_major` $mn_major^):(`k_major`)? `,`
    custom<StaticTuple>($tile) (`swizzle` $swizzle^)? attr-dict
  }];
}

def Layout_TensorMapOp : Layout_Op<"tensor_map", [
    Layout_StaysGuarded, ViewLikeOpInterface]> {
  let summary = "Makes a tensor map, on the host";
  let description = [{
    The layout is that of a whole tensor in the buffer, with one mode for each of
    the tile in the type. Each rule of the driver is an error, or a check where
    it depends on run-time values. `layout.copy` takes the result, which is
    a view of the buffer and must not outlive it.

    ```mlir
    %buffer = memref.alloc() {alignment = 16} : memref<65536xf16>
    %matrix = layout.row_major (%m, %n)
    %map = layout.tensor_map %buffer, %matrix : memref<65536xf16>
        -> !layout.tensor_map<f16, #layout.layout<S<3,3,3> o (128,64):(64,1)>>
    ```
  }];
  let arguments = (ins AnyStridedMemRef:$memref, Layout_LayoutType:$layout);
  let results = (outs Layout_TensorMapType:$result);
  let assemblyFormat = [{
    $memref `,` $layout attr-dict `:` type($memref) `->` qualified(type($result))
  }];
  let hasVerifier = 1;
  let extraClassDeclaration = [{
    ::mlir::Value getViewSource() { return getMemref(); }
  }];
}

#endif // LAYOUT_DESCRIPTOR_OPS_TD
