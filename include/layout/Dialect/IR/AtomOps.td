//===- AtomOps.td - Who holds what, and tensor cores -------*- tablegen -*-===//

#ifndef LAYOUT_ATOM_OPS_TD
#define LAYOUT_ATOM_OPS_TD

include "layout/Dialect/IR/LayoutOpBase.td"

class Layout_OwnersOp<string mnemonic> : Layout_AlgebraOp<mnemonic, [{
    getPermutationAttr() ? ::llvm::SmallVector<::mlir::Attribute, 4>{
        getAtomAttr(), getStaticWarpsAttr(), getTileAttr(), getPermutationAttr()}
    : getTileAttr() ? ::llvm::SmallVector<::mlir::Attribute, 4>{
        getAtomAttr(), getStaticWarpsAttr(), getTileAttr()}
    : ::llvm::SmallVector<::mlir::Attribute, 4>{getAtomAttr()}
  }], [AttrSizedOperandSegments]> {
  let arguments = (ins StrAttr:$atom, Optional<Layout_LayoutType>:$warps,
                       OptionalAttr<Layout_LayoutAttr>:$static_warps,
                       OptionalAttr<Layout_TupleAttr>:$tile,
                       Variadic<Index>:$leaves,
                       OptionalAttr<ArrayAttr>:$permutation);
  let results = (outs Layout_LayoutType:$result);
  let useCustomPropertiesEncoding = 1;
  let builders = !listflatten(!foreach(name, ["::mlir::StringAttr", "::llvm::StringRef"],
      !foreach(head, [(ins), (ins "::mlir::Type":$result), (ins "::mlir::TypeRange":$types)],
          Layout_BuilderWithout<"::mlir::ArrayAttr", head, (ins name:$atom,
              "::mlir::Value":$warps, "::mlir::layout::LayoutAttr":$static_warps,
              "::mlir::layout::TupleAttr":$tile, "::mlir::ValueRange":$leaves)>)));
  let assemblyFormat = [{
    custom<Atom>($atom)
    (`,` custom<LayoutOrValue>($static_warps, $warps) `,`
         custom<Tuple>($tile, $leaves)^)?
    (`permute` custom<Permutation>($permutation)^)? attr-dict
  }];
}

def Layout_MmaAOp : Layout_OwnersOp<"mma_a"> {
  let summary = "The thread-value layout of operand A";
  let description = [{
    The result maps (thread, value, rest0, rest1) to a column-major index in the
    tile (M, K). The second argument numbers the warps over (m, n, k). Warps
    interleave: with two along m, the first has the rows 0 to 15 and 32 to 47.
    With the atom alone, it maps (thread, value) into one instruction's operand.
    An atom may have CuTe's name. As in a `TiledMMA`, a constant tiler after
    `permute` first divides each mode of the tile.

    ```mlir
    %one = layout.mma_a m16n8k8_tf32  // ((4,8),(2,2)):((16,1),(8,64))
    %tv = layout.mma_a m16n8k16_f16, (2,2,1):(1,2,0), (128, 32)
    %permuted = layout.mma_a SM80_16x8x16_F32F16F16F32_TN, 2:1, (64, 32) permute [(4,4,2):(1,8,4), _]
    ```
  }];
}

def Layout_MmaBOp : Layout_OwnersOp<"mma_b"> {
  let summary = "The thread-value layout of operand B";
  let description = [{
    As `layout.mma_a`, for the tile (N, K).

    ```mlir
    %warps = layout.column_major (2, 2)
    %tv = layout.mma_b m16n8k16_f16, %warps, (128, 32)
    ```
  }];
}

def Layout_MmaCOp : Layout_OwnersOp<"mma_c"> {
  let summary = "The thread-value layout of the accumulator";
  let description = [{
    As `layout.mma_a`, for the tile (M, N). Warps that differ only along k hold
    partial sums of the same elements.

    ```mlir
    %one = layout.mma_c m16n8k16_f16  // ((4,8),(2,2)):((32,1),(16,8))
    ```
  }];
}

def Layout_CopyLayoutOp : Layout_AlgebraOp<"copy_layout",
    "{getStaticThreadsAttr(), getStaticValuesAttr(), getTileAttr()}",
    [AttrSizedOperandSegments]> {
  let summary = "The thread-value layout of a tiled copy";
  let description = [{
    Each thread has one block with the shape of the second layout, which numbers
    its values. The first arranges those blocks and numbers the threads, and the
    whole repeats over the tile. The result maps (thread, value, rest0, rest1) to
    a column-major index, with one rest for each mode of the tile.

    ```mlir
    %tv = layout.copy_layout (16,8):(8,1), (1,8):(0,1), (64, 64)
    ```
  }];
  let arguments = (ins Optional<Layout_LayoutType>:$threads,
                       OptionalAttr<Layout_LayoutAttr>:$static_threads,
                       Optional<Layout_LayoutType>:$values,
                       OptionalAttr<Layout_LayoutAttr>:$static_values,
                       Layout_TupleAttr:$tile, Variadic<Index>:$leaves);
  let results = (outs Layout_LayoutType:$result);
  let assemblyFormat = [{
    custom<LayoutOrValue>($static_threads, $threads) `,`
    custom<LayoutOrValue>($static_values, $values) `,`
    custom<Tuple>($tile, $leaves) attr-dict
  }];
}

defvar Layout_Factor = AnyTypeOf<[Layout_Fragment, AnyStridedMemRef]>;

def Layout_MmaOp : Layout_Op<"mma", [
    AllTypesMatch<["c", "result"]>, AttrSizedOperandSegments]> {
  let summary = "Multiplies whole fragments on the tensor cores";
  let description = [{
    It adds A times the transpose of B to C, with one instruction for each
    repetition. All lanes of the warp have to run it together.

    The vectors are fragments of `layout.mma_a`, `layout.mma_b` and
    `layout.mma_c`, so their dimensions are K x M x value, K x N x value and
    N x M x value. Leading dimensions of 1 may be left out. The accumulator is
    `f32`, `f64` or `i32`, or for f16 and fp8 also `f16`. tf32 takes `f32`, whose
    last 13 bits it ignores.

    With the atom of a warpgroup, B stays in shared memory, and A may. Such an
    operand is `%buffer by %layout[...]`, with what `layout.load_fragment` would
    take. All 128 threads run the op together, and it waits for the result.
    With `async` it does not. Only `layout.wait`, a yield, a branch or the next
    product may then use the result, and only one of them on any path.

    ```mlir
    %a = arith.constant dense<1.0> : vector<2x4x8xf16>
    %b = arith.constant dense<1.0> : vector<2x8x4xf16>
    %c = arith.constant dense<0.0> : vector<8x4x4xf32>
    %acc = layout.mma m16n8k16_f16 %a, %b, %c
        : vector<2x4x8xf16>, vector<2x8x4xf16>, vector<8x4x4xf32>
    ```
  }];
  let arguments = (ins StrAttr:$atom,
      Layout_Factor:$a, Layout_Factor:$b, Layout_Fragment:$c,
      Optional<Layout_LayoutType>:$a_layout,
      OptionalAttr<Layout_TupleAttr>:$a_coordinate, Variadic<Index>:$a_indices,
      Optional<Layout_LayoutType>:$b_layout,
      OptionalAttr<Layout_TupleAttr>:$b_coordinate, Variadic<Index>:$b_indices,
      UnitAttr:$async);
  let results = (outs Layout_Fragment:$result);
  let assemblyFormat = [{
    custom<Atom>($atom)
    $a (`by` $a_layout^ `` custom<Coordinate>($a_coordinate, $a_indices))? `,`
    $b (`by` $b_layout^ `` custom<Coordinate>($b_coordinate, $b_indices))? `,`
    $c (`async` $async^)? attr-dict `:` type($a) `,` type($b) `,` type($c)
  }];
  let builders = [
    OpBuilder<(ins "::llvm::StringRef":$atom, "::mlir::Value":$a,
                   "::mlir::Value":$b, "::mlir::Value":$c), [{
      build($_builder, $_state, atom, a, b, c, {}, {}, {}, {}, {}, {});
    }]>,
  ] # !foreach(head, [(ins), (ins "::mlir::Type":$result), (ins "::mlir::TypeRange":$types)],
      Layout_BuilderWithout<"::mlir::UnitAttr", head, (ins "::mlir::StringAttr":$atom,
          "::mlir::Value":$a, "::mlir::Value":$b, "::mlir::Value":$c,
          "::mlir::Value":$a_layout, "::mlir::layout::TupleAttr":$a_coordinate,
          "::mlir::ValueRange":$a_indices, "::mlir::Value":$b_layout,
          "::mlir::layout::TupleAttr":$b_coordinate, "::mlir::ValueRange":$b_indices)>);
  let useCustomPropertiesEncoding = 1;
  let hasVerifier = 1;
}

def Layout_WaitOp : Layout_Op<"wait", [AllTypesMatch<["input", "result"]>]> {
  let summary = "Waits for an asynchronous `layout.mma`";
  let description = [{
    It gives the accumulator, once all products of the warpgroup are complete but for
    the last `leaving` that it began. Its own must be certain not to be one of those.

    ```mlir
    %pending = arith.constant dense<0.0> : vector<32xf32>
    %acc = layout.wait %pending leaving 1 : vector<32xf32>
    ```
  }];
  let arguments = (ins Layout_Fragment:$input, DefaultValuedOptionalAttr<
      ConfinedAttr<I64Attr, [IntNonNegative, IntMaxValue<63>]>, "0">:$leaving);
  let results = (outs Layout_Fragment:$result);
  let assemblyFormat = "$input (`leaving` $leaving^)? attr-dict `:` type($input)";
  let hasVerifier = 1;
}

#endif // LAYOUT_ATOM_OPS_TD
