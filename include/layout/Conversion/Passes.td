//===- Passes.td - Lowering out of the dialect -------------*- tablegen -*-===//

#ifndef LAYOUT_CONVERSION_PASSES_TD
#define LAYOUT_CONVERSION_PASSES_TD

include "layout/Dialect/Transforms/PassBase.td"

def ConvertLayoutToArithPass : Layout_EvaluatingPass<"convert-layout-to-arith", [
    Option<"remarks", "remarks", "bool", "false",
           "Tell which instructions each access becomes, and why no wider">]> {
  let summary = "Lower layouts to index arithmetic";
  let description = [{
    Evaluates the algebra as `--layout-fold` does, and leaves only upstream
    dialects: `arith`, with `memref`, `vector` and `scf` for loads and stores
    and `cf` for checks. A memref whose type has a layout becomes its flat
    buffer, and so does a `layout.view` in each access. A layout whose origin
    it cannot see is an error. It suits any target whose `index` has 64
    bits. Only `layout.mma` and collective or asynchronous accesses become `nvvm`.
  }];
}

#endif // LAYOUT_CONVERSION_PASSES_TD
