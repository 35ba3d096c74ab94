//===- ExchangeOps.td - Values that move between threads ---*- tablegen -*-===//

#ifndef LAYOUT_EXCHANGE_OPS_TD
#define LAYOUT_EXCHANGE_OPS_TD

include "layout/Dialect/IR/LayoutOpBase.td"

def Layout_ConvertOp : Layout_Op<"convert", [AttrSizedOperandSegments]> {
  let summary = "Deals the elements of a tile out to the threads in another way";
  let description = [{
    Both layouts are constant, and map (thread, value, ...) to a place in one
    tile. Each element of the result is the one at the same place, from any thread
    that holds it. A place that none holds is an error. All threads of the layouts
    have to run the op together.

    It becomes renamed registers, shuffles, `movmatrix`, or a trip through shared
    memory that the compiler allocates.

    ```mlir
    %c = layout.mma_c m16n8k16_f16, 1:0, (16, 16)
    %a = layout.mma_a m16n8k16_f16, 1:0, (16, 16)
    %x = arith.constant dense<1.0> : vector<2x1x4xf16>
    %y = layout.convert %x from %c[%i, _, _, _] to %a[%i, _, _, _]
        : vector<2x1x4xf16> to vector<8xf16>
    ```
  }];
  let arguments = (ins Layout_Fragment:$input,
      Layout_LayoutType:$source_layout, Layout_TupleAttr:$source_coordinate,
      Variadic<Index>:$source_indices,
      Layout_LayoutType:$target_layout, Layout_TupleAttr:$target_coordinate,
      Variadic<Index>:$target_indices);
  let results = (outs Layout_Fragment:$result);
  let assemblyFormat = [{
    $input `from` $source_layout ``
    custom<Coordinate>($source_coordinate, $source_indices) `to` $target_layout ``
    custom<Coordinate>($target_coordinate, $target_indices) attr-dict `:`
    type($input) `to` type($result)
  }];
  let hasVerifier = 1;
}

def Layout_ReduceOp : Layout_Op<"reduce", [AllTypesMatch<["input", "result"]>]> {
  let summary = "Reduces over modes of a tile, wherever their elements are";
  let description = [{
    Each element becomes the reduction of all places that the last layout maps
    together, so a stride 0 there reduces that mode. A place that several threads
    hold counts once. The kinds are those of `vector.reduction`. Floats are combined
    in an order that is the same in all threads. All threads of the layout have to
    run the op together.

    ```mlir
    gpu.module @kernels {
      gpu.func @rows(%x: vector<8x1x4xf32>) kernel
          attributes {known_block_size = array<i32: 128, 1, 1>} {
        %t = gpu.thread_id x
        %tv = layout.mma_c m16n8k16_f16, 4:1, (64, 64)
        %rows = layout.make (64, 64):(1, 0)
        %most = layout.reduce <maxnumf> %x from %tv[%t, _, _, _] onto %rows
            : vector<8x1x4xf32>
        gpu.return
      }
    }
    ```
  }];
  let arguments = (ins StrAttr:$kind, Layout_Fragment:$input,
      Layout_LayoutType:$layout, Layout_TupleAttr:$coordinate,
      Variadic<Index>:$indices, Layout_LayoutType:$onto);
  let results = (outs Layout_Fragment:$result);
  let assemblyFormat = [{
    custom<Kind>($kind) $input `from` $layout ``
    custom<Coordinate>($coordinate, $indices) `onto` $onto attr-dict `:` type($input)
  }];
  let hasVerifier = 1;
}

#endif // LAYOUT_EXCHANGE_OPS_TD
