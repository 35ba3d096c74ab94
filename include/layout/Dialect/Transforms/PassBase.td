//===- PassBase.td - What evaluating passes share ----------*- tablegen -*-===//

#ifndef LAYOUT_TRANSFORMS_PASS_BASE_TD
#define LAYOUT_TRANSFORMS_PASS_BASE_TD

include "mlir/Pass/PassBase.td"

class Layout_EvaluatingPass<string name, list<Option> more = []> : Pass<name> {
  let options = !listconcat([
    Option<"checks", "checks", "bool", "true",
           "Check at run time what the algebra needs and cannot prove">,
    Option<"debugChecks", "debug-checks", "bool", "false",
           "Also check coordinates, buffer sizes and layout.assume">,
  ], more);
}

#endif // LAYOUT_TRANSFORMS_PASS_BASE_TD
