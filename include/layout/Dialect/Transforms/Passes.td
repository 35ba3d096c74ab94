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

def LayoutRaisePass : Pass<"layout-raise"> {
  let summary = "Turn upstream's index arithmetic and views into layouts";
  let description = [{
    Sends each load, store, atomic, vector access, `nvgpu.ldmatrix` and async
    copy to its flat buffer, at an offset that `layout.apply` gives. It sees
    through affine ops, `arith` and `index` arithmetic, and the views of
    `memref`. Divisions that other ops need become layouts too. Gathers and
    scatters become accesses of their contiguous runs, and a loop that counts
    through digits becomes a nest.

    It leaves what it cannot prove, and adds no check unless `verify` is set. A
    second run changes nothing. Its time is linear in the
    program. `--convert-layout-to-arith` then gives the cheap code.
  }];
  let options = [
    Option<"remarks", "remarks", "bool", "false",
           "Say why an access is left as it is">,
    Option<"verify", "verify", "bool", "false",
           "Keep each original address, and assert that the new one equals it">,
  ];
}

def LayoutNarrowKernelsPass : Pass<"layout-narrow-kernels", "::mlir::ModuleOp"> {
  let summary = "Give kernels with run-time sizes a 32-bit version";
  let description = [{
    Copies each `gpu.func` and `gpu.launch` whose arithmetic only has 64 bits
    because nothing bounds its sizes. The copy assumes that they, and the extent
    of each buffer, are below 2^30, and one test picks it if they are. The host
    makes that test if all launches of the kernel are in the module and
    synchronous, and otherwise the kernel does.

    Run it before `--layout-raise` and `--convert-layout-to-arith=narrow`. It
    adds `scf.if` and `llvm.freeze` to host code, and `cf.cond_br` to kernels.
  }];
  let options = [
    Option<"remarks", "remarks", "bool", "false",
           "Say which kernels get a narrow version, or why one gets none">,
    Option<"verify", "verify", "bool", "false",
           "Raise the copy as --layout-raise=verify does">,
  ];
}

def LayoutAssignSwizzlesPass : Pass<"layout-assign-swizzles"> {
  let summary = "Give each shared buffer the swizzle with the fewest conflicts";
  let description = [{
    It counts conflicts as `--layout-report-accesses` does, over all accesses to
    a buffer, and only takes a swizzle that keeps their vectors whole and
    aligned. Layouts on the buffer get the swizzle, and upstream's ops get a
    `layout.view`. Functions that take or return layouts are inlined.

    A swizzle has to save more than its own instructions cost. Padding that no
    access touches is dropped if the buffer is cheaper without it.

    A buffer is left alone if it escapes, has a swizzle already, or has an access
    whose addresses are not known.
  }];
  let options = [
    Option<"remarks", "remarks", "bool", "false",
           "Say which swizzle each buffer gets, or why it gets none">,
  ];
}

def LayoutReportAccessesPass : Pass<"layout-report-accesses"> {
  let summary = "Report bank conflicts and scattered accesses in kernels";
  let description = [{
    Computes the addresses that warps of the first block use in each access,
    ours or upstream's, as it will be lowered, over the first iterations of loops. It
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
