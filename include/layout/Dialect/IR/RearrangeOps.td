//===- RearrangeOps.td - Picking and regrouping modes ------*- tablegen -*-===//

#ifndef LAYOUT_REARRANGE_OPS_TD
#define LAYOUT_REARRANGE_OPS_TD

include "layout/Dialect/IR/LayoutOpBase.td"

def Layout_ModeOp : Layout_PickOp<"mode"> {
  let summary = "One mode";
  let description = [{
    Modes count from 0.

    ```mlir
    %a = layout.constant #layout.layout<((2,2),3):((1,6),2)>
    %b = layout.mode %a, 0  // (2,2):(1,6)
    ```
  }];
}

def Layout_EntryOp : Layout_PickOp<"entry"> {
  let summary = "One entry";
  let description = [{
    Entries count from 0, whatever their nesting.

    ```mlir
    %a = layout.constant #layout.layout<((2,2),3):((1,6),2)>
    %b = layout.entry %a, 1  // 2:6
    ```
  }];
}

def Layout_FlattenOp
    : Layout_UnaryOp<"flatten", Layout_LayoutOrMorphism,
                     Layout_LayoutOrMorphism,
                     [SameOperandsAndResultType, Idempotent]> {
  let summary = "The entries without nesting";
  let description = [{
    The codomain of a morphism is flattened too.

    ```mlir
    %a = layout.constant #layout.layout<((2,2),3):((1,6),2)>
    %b = layout.flatten %a  // (2,2,3):(1,6,2)
    ```
  }];
}

def Layout_SqueezeOp
    : Layout_UnaryOp<"squeeze", Layout_LayoutOrMorphism,
                     Layout_LayoutOrMorphism,
                     [SameOperandsAndResultType, Idempotent]> {
  let summary = "The entries whose extent is not 1";
  let description = [{
    The result is flat.

    ```mlir
    %a = layout.constant #layout.layout<(4,1,2):(1,9,4)>
    %b = layout.squeeze %a  // (4,2):(1,4)
    ```
  }];
}

def Layout_FilterZerosOp
    : Layout_UnaryOp<"filter_zeros", Layout_LayoutType,
                     Layout_LayoutType,
                     [SameOperandsAndResultType, Idempotent]> {
  let summary = "The entries whose stride is not 0";
  let description = [{
    The result is flat.

    ```mlir
    %a = layout.constant #layout.layout<(4,3,2):(1,0,4)>
    %b = layout.filter_zeros %a  // (4,2):(1,4)
    ```
  }];
}

def Layout_CollapseZerosOp
    : Layout_UnaryOp<"collapse_zeros", Layout_LayoutType, Layout_LayoutType> {
  let summary = "Extent 1 wherever the stride is 0";
  let description = [{
    It keeps the nesting, as CuTe's `filter_zeros` does.

    ```mlir
    %a = layout.constant #layout.layout<(4,3,2):(1,0,4)>
    %b = layout.collapse_zeros %a  // (4,1,2):(1,0,4)
    ```
  }];
}

def Layout_SortOp
    : Layout_UnaryOp<"sort", Layout_LayoutOrMorphism,
                     Layout_LayoutOrMorphism,
                     [SameOperandsAndResultType, Idempotent]> {
  let summary = "The entries in order of stride";
  let description = [{
    The result is flat. Equal strides go by extent, and arrows by target.

    ```mlir
    %a = layout.constant #layout.layout<(4,8):(8,1)>
    %b = layout.sort %a  // (8,4):(1,8)
    ```
  }];
}

def Layout_RestrictOp : Layout_TupleOp<"restrict", Layout_LayoutOrMorphism> {
  let summary = "Some of the modes";
  let description = [{
    The indices must increase.

    ```mlir
    %a = layout.constant #layout.layout<(2,3,4):(1,2,6)>
    %b = layout.restrict %a, (0, 2)  // (2,4):(1,6)
    ```
  }];
}

def Layout_PermuteOp : Layout_TupleOp<"permute", Layout_LayoutType> {
  let summary = "The modes in another order";
  let description = [{
    Each entry of the tuple names the mode that goes in its place.

    ```mlir
    %a = layout.constant #layout.layout<(2,3,4):(1,2,6)>
    %b = layout.permute %a, (2, 0, 1)  // (4,2,3):(6,1,2)
    ```
  }];
}

def Layout_SubstituteOp : Layout_TupleOp<"substitute", Layout_LayoutType> {
  let summary = "The modes, nested as a profile says";
  let description = [{
    The profile has one `*` for each mode.

    ```mlir
    %a = layout.constant #layout.layout<(2,3,4):(1,2,6)>
    %b = layout.substitute %a, (*, (*, *))  // (2,(3,4)):(1,(2,6))
    ```
  }];
}

def Layout_GroupOp
    : Layout_AlgebraOp<"group", "{nullptr, getBeginAttr(), getEndAttr()}", []> {
  let summary = "Neighbouring modes, wrapped into one";
  let description = [{
    It wraps the modes from `begin` up to, but without, `end`.

    ```mlir
    %a = layout.constant #layout.layout<(2,3,4):(1,2,6)>
    %b = layout.group %a, 0, 2  // ((2,3),4):((1,2),6)
    ```
  }];
  let arguments = (ins Layout_LayoutType:$input, Layout_Count:$begin,
                       Layout_Count:$end);
  let results = (outs Layout_LayoutType:$result);
  let assemblyFormat = "$input `,` $begin `,` $end attr-dict";
}

def Layout_SelectModesOp : Layout_TupleOp<"select", Layout_LayoutType> {
  let summary = "Any modes, in any order";
  let description = [{
    A mode may be named more than once.

    ```mlir
    %a = layout.constant #layout.layout<(2,3,4):(1,2,6)>
    %b = layout.select %a, (2, 0)  // (4,2):(6,1)
    ```
  }];
}

def Layout_TakeOp
    : Layout_AlgebraOp<"take", "{nullptr, getBeginAttr(), getEndAttr()}", []> {
  let summary = "Neighbouring modes";
  let description = [{
    It keeps the modes from `begin` up to, but without, `end`.

    ```mlir
    %a = layout.constant #layout.layout<(2,3,4):(1,2,6)>
    %b = layout.take %a, 1, 3  // (3,4):(2,6)
    ```
  }];
  let arguments = (ins Layout_LayoutType:$input, Layout_Count:$begin,
                       Layout_Count:$end);
  let results = (outs Layout_LayoutType:$result);
  let assemblyFormat = "$input `,` $begin `,` $end attr-dict";
}

def Layout_DiceOp : Layout_TupleOp<"dice", Layout_LayoutType> {
  let summary = "The modes that a projection keeps";
  let description = [{
    It drops the modes at `_`.

    ```mlir
    %a = layout.constant #layout.layout<(2,3,4):(1,2,6)>
    %b = layout.dice %a, (1, _, 1)  // (2,4):(1,6)
    ```
  }];
  let assemblyFormat = "$input `,` custom<Projection>($tuple) attr-dict";
}

def Layout_AppendOp : Layout_BinaryOp<"append", Layout_LayoutType> {
  let summary = "One more mode, at the end";
  let description = [{
    The swizzle and base offset are those of the first operand. The second has
    neither.

    ```mlir
    %a = layout.constant #layout.layout<S<3,3,3> o (8,64):(64,1)>
    %stages = layout.constant #layout.layout<4:512>
    %b = layout.append %a, %stages  // S<3,3,3> o (8,64,4):(64,1,512)
    ```
  }];
  let results = (outs Layout_LayoutType:$result);
}

def Layout_PrependOp : Layout_BinaryOp<"prepend", Layout_LayoutType> {
  let summary = "One more mode, at the front";
  let description = [{
    The operands are as for `layout.append`.

    ```mlir
    %a = layout.constant #layout.layout<(2,3,4):(1,2,6)>
    %new = layout.constant #layout.layout<5:0>
    %b = layout.prepend %a, %new  // (5,2,3,4):(0,1,2,6)
    ```
  }];
  let results = (outs Layout_LayoutType:$result);
}

def Layout_ReplaceOp
    : Layout_AlgebraOp<"replace", "{nullptr, getIndexAttr(), nullptr}", []> {
  let summary = "Another mode in the place of one";
  let description = [{
    The operands are as for `layout.append`.

    ```mlir
    %a = layout.constant #layout.layout<(2,3,4):(1,2,6)>
    %new = layout.constant #layout.layout<5:0>
    %b = layout.replace %a, 1, %new  // (2,5,4):(1,0,6)
    ```
  }];
  let arguments = (ins Layout_LayoutType:$input, Layout_Count:$index,
                       Layout_LayoutType:$other);
  let results = (outs Layout_LayoutType:$result);
  let assemblyFormat = "$input `,` $index `,` $other attr-dict";
}

def Layout_ConcatOp
    : Layout_AlgebraOp<"concat",
        "::llvm::SmallVector<::mlir::Attribute, 4>(getModes().size())",
        [SameOperandsAndResultType]> {
  let summary = "The operands as modes";
  let description = [{
    Layouts must have no swizzle or base offset. Morphisms must share their
    codomain, and no target.

    ```mlir
    %a = layout.constant #layout.layout<(4,8):(8,1)>
    %b = layout.concat %a, %a  // ((4,8),(4,8)):((8,1),(8,1))
    ```
  }];
  let arguments = (ins Variadic<Layout_LayoutOrMorphism>:$modes);
  let results = (outs Layout_LayoutOrMorphism:$result);
  let assemblyFormat = "$modes attr-dict `` custom<InputType>(type($result))";
}

def Layout_SliceOp : Layout_IndexedOp<"slice", Layout_LayoutType> {
  let summary = "The modes that a coordinate leaves open";
  let description = [{
    The result is the tuple of the modes at `_`. The other entries of the
    coordinate move its base offset.

    ```mlir
    %a = layout.constant #layout.layout<(4,8):(8,1)>
    %row = layout.slice %a[2, _]  // 16 + (8):(1)
    %column = layout.slice %a[_, %j]
    ```
  }];
  let results = (outs Layout_LayoutType:$result);
}

#endif // LAYOUT_REARRANGE_OPS_TD
