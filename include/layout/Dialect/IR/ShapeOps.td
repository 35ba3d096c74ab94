//===- ShapeOps.td - Arithmetic on shapes ------------------*- tablegen -*-===//

#ifndef LAYOUT_SHAPE_OPS_TD
#define LAYOUT_SHAPE_OPS_TD

include "layout/Dialect/IR/LayoutOpBase.td"

class Layout_ShapeQuotientOp<string mnemonic>
    : Layout_AlgebraOp<mnemonic, "{getShapeAttr(), getDivisorAttr()}",
                       [AttrSizedOperandSegments], 1> {
  let arguments = (ins Layout_TupleAttr:$shape, Variadic<Index>:$leaves,
                       Layout_TupleAttr:$divisor, Variadic<Index>:$divisors);
  let results = (outs Variadic<Index>:$results);
  let assemblyFormat = [{
    custom<Tuple>($shape, $leaves) `,` custom<Tuple>($divisor, $divisors)
    attr-dict `` custom<IndexResults>(type($results))
  }];
}

def Layout_CeilDivOp : Layout_ShapeQuotientOp<"ceil_div"> {
  let summary = "A shape divided by another, rounded up";
  let description = [{
    There is one result for each entry. An integer divides the entries from the
    left until it is used up.

    ```mlir
    %down, %across = layout.ceil_div (%m, %n), (32, 16)
    ```
  }];
}

def Layout_ShapeDivOp : Layout_ShapeQuotientOp<"shape_div"> {
  let summary = "The same where one divides the other";
  let description = [{
    It is checked that in each step one of the two divides the other.

    ```mlir
    %x, %y, %z = layout.shape_div (4, 6, %n), 8
    ```
  }];
}

def Layout_ProductEachOp
    : Layout_AlgebraOp<"product_each", "{getShapeAttr()}", [], 1> {
  let summary = "The size of each mode";
  let description = [{
    There is one result for each mode.

    ```mlir
    %rows, %columns = layout.product_each (%m, (2, %n))
    ```
  }];
  let arguments = (ins Layout_TupleAttr:$shape, Variadic<Index>:$leaves);
  let results = (outs Variadic<Index>:$results);
  let assemblyFormat = [{
    custom<Tuple>($shape, $leaves) attr-dict
    `` custom<IndexResults>(type($results))
  }];
}

#endif // LAYOUT_SHAPE_OPS_TD
