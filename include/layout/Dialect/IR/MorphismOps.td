//===- MorphismOps.td - Ops on morphisms alone -------------*- tablegen -*-===//

#ifndef LAYOUT_MORPHISM_OPS_TD
#define LAYOUT_MORPHISM_OPS_TD

include "layout/Dialect/IR/LayoutOpBase.td"

def Layout_ToMorphismOp
    : Layout_UnaryOp<"to_morphism", Layout_LayoutType, Layout_MorphismType> {
  let summary = "The standard representation of a layout";
  let description = [{
    The layout must be static and tractable.

    ```mlir
    %a = layout.constant #layout.layout<(4,4):(1,8)>
    %f = layout.to_morphism %a  // (4,4)--(1,3)-->(4,2,4)
    ```
  }];
}

def Layout_ToLayoutOp
    : Layout_UnaryOp<"to_layout", Layout_MorphismType, Layout_LayoutType> {
  let summary = "The layout that a morphism encodes";
  let description = [{
    The stride of an entry is the product of the codomain before its target.

    ```mlir
    %f = layout.constant #layout.morphism<(4,4)--(1,3)-->(4,2,4)>
    %a = layout.to_layout %f  // (4,4):(1,8)
    ```
  }];
}

def Layout_StandardFormOp
    : Layout_UnaryOp<"standard_form", Layout_MorphismType,
                     Layout_MorphismType,
                     [SameOperandsAndResultType, Idempotent]> {
  let summary = "The standard morphism for the same layout";
  let description = [{
    It is `to_layout`, then `to_morphism`.

    ```mlir
    %f = layout.constant #layout.morphism<(4)--(3)-->(2,3,4,5)>
    %g = layout.standard_form %f  // (4)--(2)-->(6,4)
    ```
  }];
}

def Layout_InverseOp
    : Layout_UnaryOp<"inverse", Layout_MorphismType, Layout_MorphismType> {
  let summary = "The inverse of an isomorphism";
  let description = [{
    Every entry of the codomain must be a target, and no arrow may go to `*`.

    ```mlir
    %f = layout.constant #layout.morphism<(2,3)--(2,1)-->(3,2)>
    %g = layout.inverse %f  // (3,2)--(2,1)-->(2,3)
    ```
  }];
}

def Layout_SumOp : Layout_BinaryOp<"sum", Layout_MorphismType> {
  let summary = "Two morphisms side by side";
  let description = [{
    The result is flat.

    ```mlir
    %f = layout.constant #layout.morphism<(2)--(2)-->(3,2)>
    %g = layout.sum %f, %f  // (2,2)--(2,4)-->(3,2,3,2)
    ```
  }];
  let results = (outs Layout_MorphismType:$result);
}

def Layout_PullbackOp : Layout_TupleOp<"pullback", Layout_MorphismType> {
  let summary = "A morphism refined along its codomain";
  let description = [{
    The tuple must refine the codomain.

    ```mlir
    %f = layout.constant #layout.morphism<(6)--(1)-->(6)>
    %g = layout.pullback %f, ((2, 3))  // ((2,3))--(1,2)-->((2,3))
    ```
  }];
}

def Layout_PushforwardOp : Layout_TupleOp<"pushforward", Layout_MorphismType> {
  let summary = "A morphism refined along its domain";
  let description = [{
    The tuple must refine the domain.

    ```mlir
    %f = layout.constant #layout.morphism<(6)--(2)-->(5,6)>
    %g = layout.pushforward %f, ((2, 3))  // ((2,3))--(2,3)-->(5,(2,3))
    ```
  }];
}

def Layout_MakeComposableOp
    : Layout_BinaryOp<"make_composable", Layout_MorphismType, [], 1> {
  let summary = "Two morphisms, refined until they compose";
  let description = [{
    It takes a mutual refinement of the codomain of the second and the domain of
    the first. The results keep the order and the layout functions of the
    operands.

    ```mlir
    %f = layout.constant #layout.morphism<(12,3)--(2,1)-->(3,12)>
    %g = layout.constant #layout.morphism<(6,6)--(2,1)-->(6,6)>
    %outer, %inner = layout.make_composable %f, %g
    %h = layout.compose %outer, %inner : !layout.morphism
    ```
  }];
  let results = (outs Layout_MorphismType:$outer, Layout_MorphismType:$inner);
}

#endif // LAYOUT_MORPHISM_OPS_TD
