//===- LayoutInterfaces.td - Ops that call the algebra -----*- tablegen -*-===//

#ifndef LAYOUT_INTERFACES_TD
#define LAYOUT_INTERFACES_TD

include "mlir/IR/OpBase.td"

def Layout_AlgebraOpInterface : OpInterface<"AlgebraOpInterface"> {
  let cppNamespace = "::mlir::layout::detail";
  let description = [{
    An op whose value is that of the algebra's function of the same name. One
    folder and one evaluator serve all of them. This is not a stable interface.
  }];
  let methods = [
    InterfaceMethod<[{
      One pattern for each argument of the function. Patterns take operands
      from left to right. A null one is the next operand.
    }], "::llvm::SmallVector<::mlir::Attribute, 4>", "getArgumentPatterns">,
    InterfaceMethod<"Whether the op has the keyword `extend`.",
                    "bool", "getExtend", (ins), "", "return false;">,
  ];
}

#endif // LAYOUT_INTERFACES_TD
