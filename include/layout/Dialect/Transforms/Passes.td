//===- Passes.td - Passes within the dialect ---------------*- tablegen -*-===//

#ifndef LAYOUT_TRANSFORMS_PASSES_TD
#define LAYOUT_TRANSFORMS_PASSES_TD

include "layout/Dialect/Transforms/PassBase.td"

def LayoutFoldPass : Layout_EvaluatingPass<"layout-fold"> {
  let summary = "Evaluate the layout algebra, static and dynamic";
  let description = [{
    Replaces each layout by a `layout.constant`, or by a `layout.make` of
    computed leaves. An undefined operation is an error at its location, and a
    condition that only run-time values settle becomes a `cf.assert`.

    Functions that take or return layouts are inlined, and layouts that pass
    through `arith.select`, `scf.if` or `scf.for` become their leaves. Ops on a
    layout of unknown origin, such as an argument, stay as they are.
  }];
}

def LayoutReportAccessesPass : Pass<"layout-report-accesses"> {
  let summary = "Report bank conflicts and scattered accesses in kernels";
  let description = [{
    Computes the addresses that warps of the first block use in each
    `layout.load` and `layout.store`, over the first iterations of loops. It
    emits a remark for a bank conflict in shared memory, with a swizzle that
    cures all accesses to that buffer, and for a global access that touches more
    sectors than its bytes need. It changes nothing.
  }];
  let options = [
    Option<"all", "all", "bool", "false",
           "Also report accesses that are fine, and those with unknown addresses">,
  ];
}

#endif // LAYOUT_TRANSFORMS_PASSES_TD
