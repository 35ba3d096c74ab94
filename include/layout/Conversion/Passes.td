//===- Passes.td - Lowering out of the dialect -------------*- tablegen -*-===//

#ifndef LAYOUT_CONVERSION_PASSES_TD
#define LAYOUT_CONVERSION_PASSES_TD

include "layout/Dialect/Transforms/PassBase.td"

def ConvertLayoutToArithPass : Layout_EvaluatingPass<"convert-layout-to-arith", [
    Option<"remarks", "remarks", "bool", "false",
           "Tell which instructions each access becomes, and why no wider">,
    Option<"narrow", "narrow", "bool", "false",
           "In GPU kernels, also lower affine ops, and do in 32 bits what fits">,
    Option<"chip", "chip", "std::string", "\"sm_80\"",
           "The oldest GPU, whose instructions conversions and atomics may use">]> {
  let summary = "Lower layouts to index arithmetic";
  let description = [{
    Evaluates the algebra as `--layout-fold` does, and leaves only upstream
    dialects: `arith`, with `memref`, `vector` and `scf` for loads and stores
    and `cf` for checks. A memref whose type has a layout becomes its flat
    buffer, and so does a `layout.view` in each access. A layout whose origin
    it cannot see is an error. It suits any target whose `index` has 64
    bits. Only `layout.mma`, exchanges between threads, and collective, atomic or
    asynchronous accesses become `nvvm`.

    With `narrow`, the counters, guards and other integers of raised kernels get
    32 bits where their ranges allow, and their addresses share partial sums.
    Kernels that are written with layouts stay as they are.
  }];
}

#endif // LAYOUT_CONVERSION_PASSES_TD
