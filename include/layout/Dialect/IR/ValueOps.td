//===- ValueOps.td - Where layouts come from ---------------*- tablegen -*-===//

#ifndef LAYOUT_VALUE_OPS_TD
#define LAYOUT_VALUE_OPS_TD

include "layout/Dialect/IR/LayoutOpBase.td"

def Layout_ConstantOp
    : Layout_Op<"constant", [ConstantLike, Pure, Layout_NamesResults]> {
  let summary = "A constant layout or morphism";
  let description = [{
    The type follows from the attribute.

    ```mlir
    %a = layout.constant #layout.layout<(4,8):(8,1)>
    %f = layout.constant #layout.morphism<(4,4)--(1,3)-->(4,2,4)>
    ```
  }];
  let arguments =
      (ins AnyAttrOf<[Layout_LayoutAttr, Layout_MorphismAttr]>:$value);
  let results = (outs Layout_LayoutOrMorphism:$result);
  let assemblyFormat = "custom<Constant>($value, type($result)) attr-dict";
  let hasFolder = 1;
  let hasVerifier = 1;
  let builders = [
    OpBuilder<(ins "::mlir::Attribute":$value), [{
      build($_builder, $_state, detail::typeOfConstant(value), value);
    }]>,
    OpBuilder<(ins "const ::mlir::layout::Layout &":$layout), [{
      build($_builder, $_state, LayoutAttr::get($_builder.getContext(), layout));
    }]>,
  ];
}

def Layout_MakeOp
    : Layout_Op<"make", [Layout_StaysGuarded, Layout_NamesResults]> {
  let summary = "A layout with run-time leaves";
  let description = [{
    Any extent, stride or base offset may be a value. Values are not negative,
    and neither size nor cosize may overflow. What is not proved is checked at
    run time, unless the op is `unchecked`. Only an extent that is a value may be
    0, which makes the layout empty.

    A stride or base offset may be negated, as in `-%n`. `signed %s` is a value
    of either sign, and so is one that the program computes from a negative
    constant or a subtraction. The stride `n@k` is spelled `n axis k` here, since MLIR
    reads `@` as a symbol. The base offset may be a sum.

    `--layout-fold` writes its results with this op. Its attribute `runs` marks
    entries that stand for whatever they coalesce to at run time: 1 begins such
    a run, 2 continues it, and 0 is an ordinary entry.

    ```mlir
    %a = layout.make (%m, 128):(1, %n)
    %b = layout.make S<3,3,3> o %i + (8, 64):(64, 1)
    %c = layout.make %i + -31 + (%m, 30):(-%n, signed %j)
    %d = layout.make (%i, -1) + (16, 8):(1 axis 0, %n axis 1)
    ```
  }];
  let arguments = (ins OptionalAttr<Layout_SwizzleAttr>:$swizzle,
                       OptionalAttr<Layout_TupleAttr>:$offset,
                       Layout_TupleAttr:$shape, Layout_TupleAttr:$stride,
                       Variadic<Index>:$leaves, UnitAttr:$unchecked,
                       OptionalAttr<DenseI8ArrayAttr>:$runs);
  let results = (outs Layout_LayoutType:$result);
  let assemblyFormat = [{
    custom<Leaves>($swizzle, $offset, $shape, $stride, $leaves)
    (`unchecked` $unchecked^)? attr-dict
  }];
  let hasFolder = 1;
  let hasVerifier = 1;
  let builders = [
    // A flat layout.
    OpBuilder<(ins "::llvm::ArrayRef<::mlir::OpFoldResult>":$shape,
                   "::llvm::ArrayRef<::mlir::OpFoldResult>":$stride)>,
  ];
}

def Layout_FromMemRefOp
    : Layout_Op<"from_memref", [Layout_StaysGuarded, Layout_NamesResults]> {
  let summary = "The layout of a strided memref";
  let description = [{
    It has one mode for each dimension, and the offset of the memref as its base
    offset. So `layout.load` with it reads what `memref.load` reads at the same
    coordinate. A memref whose type has a `#layout.layout` gives that.

    A run-time stride is checked not to be negative, unless the op is `signed`,
    or the memref is visibly a reversed view: by its type, or by a negative step
    in the ops that made it.

    ```mlir
    %buffer = memref.alloc(%m) : memref<?x64xf32>
    %a = layout.from_memref %buffer : memref<?x64xf32>
    ```
  }];
  let arguments = (ins Layout_Buffer:$memref, UnitAttr:$any_sign);
  let results = (outs Layout_LayoutType:$result);
  let assemblyFormat =
      "$memref (`signed` $any_sign^)? attr-dict `:` type($memref)";
  let hasFolder = 1;
}

def Layout_AssumeOp
    : Layout_Op<"assume", [Layout_StaysGuarded, Layout_NamesResults,
        DeclareOpInterfaceMethods<InferIntRangeInterface,
                                  ["inferResultRanges"]>]> {
  let summary = "An integer, with facts about it";
  let description = [{
    The result is the operand. It is poison unless it is a multiple of
    `divisible_by` and lies from `min`, by default 0, to `max`. Checks that
    follow from the facts are left out, and arithmetic that they bound is 32
    bits wide.

    The facts only have to hold where the result is used, and `debug-checks`
    tests them there. No pass hoists the op, unless an affine op needs its result
    as a symbol.

    ```mlir
    %rows = layout.assume %m divisible_by 128 min 128 max 65536
    ```
  }];
  let arguments = (ins Index:$input,
      OptionalAttr<ConfinedAttr<I64Attr, [IntPositive]>>:$divisible_by,
      OptionalAttr<Layout_Count>:$min, OptionalAttr<Layout_Count>:$max);
  let results = (outs Index:$result);
  let assemblyFormat = [{
    $input oilist(`divisible_by` $divisible_by | `min` $min | `max` $max)
    attr-dict
  }];
  let hasFolder = 1;
  let hasVerifier = 1;
}

class Layout_CompactOp<string mnemonic>
    : Layout_AlgebraOp<mnemonic, "{getShapeAttr()}", []> {
  let arguments = (ins Layout_TupleAttr:$shape, Variadic<Index>:$leaves);
  let results = (outs Layout_LayoutType:$result);
  let assemblyFormat = "custom<Tuple>($shape, $leaves) attr-dict";
}

def Layout_ColumnMajorOp : Layout_CompactOp<"column_major"> {
  let summary = "The compact layout whose first entry is fastest";
  let description = [{
    Each stride is the product of the extents before it.

    ```mlir
    %a = layout.column_major (4, 8)  // (4,8):(1,4)
    ```
  }];
}

def Layout_RowMajorOp : Layout_CompactOp<"row_major"> {
  let summary = "The compact layout whose last entry is fastest";
  let description = [{
    Each stride is the product of the extents after it.

    ```mlir
    %a = layout.row_major (4, 8)  // (4,8):(8,1)
    %b = layout.row_major (%m, 64)
    ```
  }];
}

def Layout_OrderedOp
    : Layout_AlgebraOp<"ordered", "{getShapeAttr(), getOrderAttr()}", []> {
  let summary = "A compact layout with modes in a given order";
  let description = [{
    Modes with a lower number in `order` are faster.

    ```mlir
    %a = layout.ordered (4, 8, 2), (1, 2, 0)  // (4,8,2):(2,8,1)
    ```
  }];
  let arguments = (ins Layout_TupleAttr:$shape, Variadic<Index>:$leaves,
                       Layout_TupleAttr:$order);
  let results = (outs Layout_LayoutType:$result);
  let assemblyFormat = [{
    custom<Tuple>($shape, $leaves) `,` custom<StaticTuple>($order) attr-dict
  }];
}

def Layout_IdentityLayoutOp : Layout_CompactOp<"identity_layout"> {
  let summary = "The layout that gives each coordinate back";
  let description = [{
    It has one axis for each mode. Tile it as the data is tiled, and ask
    `layout.inside` which elements exist.

    ```mlir
    %a = layout.identity_layout (4, 8)  // (4,8):(1@0,1@1)
    %b = layout.identity_layout (%m, %n)
    ```
  }];
}

def Layout_MakeLayoutLikeOp
    : Layout_UnaryOp<"make_layout_like", Layout_LayoutType, Layout_LayoutType> {
  let summary = "The compact layout with the same order of strides";
  let description = [{
    Strides 0 stay, and signs, the swizzle and the base offset go.

    ```mlir
    %a = layout.constant #layout.layout<(4,(2,3)):(100,(1,10))>
    %b = layout.make_layout_like %a  // (4,(2,3)):(6,(1,2))
    ```
  }];
}

def Layout_SwizzleOp
    : Layout_AlgebraOp<"swizzle", "{nullptr, getSwizzleAttr()}", []> {
  let summary = "A layout followed by a swizzle";
  let description = [{
    The operand must not have a swizzle already.

    ```mlir
    %a = layout.constant #layout.layout<(4,8):(8,1)>
    %b = layout.swizzle %a, S<2,0,3>  // S<2,0,3> o (4,8):(8,1)
    ```
  }];
  let arguments = (ins Layout_LayoutType:$input, Layout_SwizzleAttr:$swizzle);
  let results = (outs Layout_LayoutType:$result);
  let assemblyFormat = "$input `,` custom<Swizzle>($swizzle) attr-dict";
}

#endif // LAYOUT_VALUE_OPS_TD
