//===- IntegerBounds.td - A host's bounds ------------------*- tablegen -*-===//

#ifndef LAYOUT_INTEGER_BOUNDS_TD
#define LAYOUT_INTEGER_BOUNDS_TD

include "mlir/IR/OpBase.td"

def Layout_IntegerBoundsOpInterface : OpInterface<"IntegerBoundsOpInterface"> {
  let cppNamespace = "::mlir::layout";
  let description = [{
    Lets an op of another dialect tell the passes what it knows of its integer
    results. They believe it, as they believe `layout.assume`.
  }];
  let methods = [
    InterfaceMethod<"What holds of `result` wherever it is not poison.",
                    "::mlir::layout::IntegerBounds", "getIntegerBounds",
                    (ins "::mlir::OpResult":$result)>,
  ];
}

#endif // LAYOUT_INTEGER_BOUNDS_TD
