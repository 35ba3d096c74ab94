//===- Passes.td - The steps of the NVVM pipeline ----------*- tablegen -*-===//

#ifndef LAYOUT_PIPELINES_PASSES_TD
#define LAYOUT_PIPELINES_PASSES_TD

include "mlir/Pass/PassBase.td"

class Layout_Step<string name> : Pass<"layout-" # name, "::mlir::ModuleOp">;

def LowerMemRefLayoutsPass : Layout_Step<"lower-memref-layouts"> {
  let summary = "Turn memrefs whose types have layouts into flat buffers";
  let description = [{
    An op that uses indices gets a `memref.reinterpret_cast` if the layout is
    strided, and otherwise a `layout.view`. An `affine_map` that is a layout
    counts as that layout.
  }];
  let dependentDialects = ["arith::ArithDialect", "memref::MemRefDialect",
                           "::mlir::layout::LayoutDialect"];
}

def AcceptInputPass : Layout_Step<"accept-input"> {
  let summary = "Refuse what the pipeline cannot lower, and lower linalg";
  let description = [{
    Reports the first op whose dialect or types have no lowering, before any
    pass has changed it. Linalg ops on memrefs become loops, and transform
    scripts are erased.
  }];
  let dependentDialects = ["affine::AffineDialect", "memref::MemRefDialect",
                           "scf::SCFDialect", "LLVM::LLVMDialect"];
}

def SinkSharedMemoryPass : Layout_Step<"sink-shared-memory"> {
  let summary = "Move a shared allocation into the one launch that uses it";
  let description = [{
    Upstream's promotion leaves it on the host. Its views move along, and its
    `dealloc` is erased.
  }];
}

def AlignSharedMemoryPass : Layout_Step<"align-shared-memory"> {
  let summary = "Align shared memory for 128-bit accesses";
  let description = [{
    It runs before `--convert-layout-to-arith`, which then knows the alignment,
    and `--layout-place-shared-memory` makes it true.
  }];
  let dependentDialects = ["memref::MemRefDialect"];
}

def AttachTargetPass : Layout_Step<"attach-target"> {
  let summary = "Give each GPU module its chip and PTX version";
  let options = [
    Option<"chip", "chip", "std::string", "\"sm_80\"", "The GPU architecture">,
    Option<"ptxVersion", "ptx-version", "std::string", "\"\"",
           "By default the newest that the chip and the toolkit allow">,
    Option<"toolkit", "toolkit", "std::string", "\"\"", "The CUDA toolkit">,
  ];
  let dependentDialects = ["NVVM::NVVMDialect"];
}

def PlaceSharedMemoryPass : Layout_Step<"place-shared-memory"> {
  let summary = "Turn workgroup allocations in kernels into shared buffers";
  let description = [{
    An allocation that runs again gets the same buffer. It then gets a barrier too,
    unless there is one, or each thread keeps to its own elements.
  }];
  let dependentDialects = ["arith::ArithDialect", "memref::MemRefDialect",
                           "NVVM::NVVMDialect"];
}

def UseStreamsPass : Layout_Step<"use-streams"> {
  let summary = "Give synchronous GPU memory ops a stream, and wait for it";
  let description = [{
    Upstream only lowers their asynchronous form, and only for memrefs without a
    layout. A `gpu.memset` or `gpu.memcpy` of a strided one goes row by row.
  }];
  let dependentDialects = ["arith::ArithDialect", "memref::MemRefDialect",
                           "scf::SCFDialect"];
}

def SkipEmptyLaunchesPass : Layout_Step<"skip-empty-launches"> {
  let summary = "Skip a synchronous launch of no blocks, which CUDA refuses";
  let dependentDialects = ["arith::ArithDialect", "scf::SCFDialect"];
}

def DivideOnHostPass : Layout_Step<"divide-on-host"> {
  let summary = "Compute the reciprocals of kernel arguments at the launch";
  let description = [{
    The launch goes to a copy of the kernel, `NAME_launched`, with more
    arguments: the reciprocals, and products of arguments. Nothing that can trap is moved.
  }];
}

def KeepCheapFormsPass : Layout_Step<"keep-cheap-forms"> {
  let summary = "Hide from LLVM the index steps that it would make dearer";
  let dependentDialects = ["LLVM::LLVMDialect"];
}

def AvoidCallsPass : Layout_Step<"avoid-calls"> {
  let summary = "Keep calls out of the kernels that multiply by warpgroups";
  let description = [{
    `ptxas` serializes the `wgmma` instructions of a kernel that has any call. So
    in a module where `layout.mma` has become one, functions are always inlined,
    and a failed assertion traps without printing its message.
  }];
  let dependentDialects = ["LLVM::LLVMDialect", "scf::SCFDialect"];
}

def LowerSubgroupOpsPass : Layout_Step<"lower-subgroup-ops"> {
  let summary = "Lower subgroup ops and reductions to 32-bit shuffles in warps of 32";
  let dependentDialects = ["arith::ArithDialect", "LLVM::LLVMDialect",
                           "memref::MemRefDialect", "scf::SCFDialect",
                           "vector::VectorDialect"];
}

def LowerMatrixOpsPass : Layout_Step<"lower-matrix-ops"> {
  let summary = "Lower the tensor core ops that upstream does not";
  let description = [{
    These are `gpu.subgroup_mma_elementwise`, and `nvgpu.mma.sync` on `bf16` or
    on 16 rows of `f64`.
  }];
  let dependentDialects = ["arith::ArithDialect", "LLVM::LLVMDialect",
                           "vector::VectorDialect"];
}

def MendMatrixLoadsPass : Layout_Step<"mend-matrix-loads"> {
  let summary = "Call the intrinsic of an `nvvm.wmma.load` of one register";
  let description = [{
    The op gives a structure where the intrinsic gives the register itself, and
    upstream's translation crashes on the difference.
  }];
  let dependentDialects = ["LLVM::LLVMDialect"];
}

def MergeRepeatsPass : Layout_Step<"merge-repeats"> {
  let summary = "Carry an element that a vector repeats through a loop once";
  let description = [{
    The result of `layout.reduce` has each row's value in all of that row's elements.
    LLVM sees that in straight code, but not around a loop.
  }];
  let dependentDialects = ["vector::VectorDialect"];
}

def LowerPackedOpsPass : Layout_Step<"lower-packed-ops"> {
  let summary = "Work on packed elements in the registers that hold them";
  let description = [{
    In kernels, integers of 4 and 8 bits become floats two at a time, and a
    `vector.bitcast` of elements narrower than a byte becomes shifts. LLVM would
    take those through the stack.
  }];
  let dependentDialects = ["arith::ArithDialect", "LLVM::LLVMDialect",
                           "vector::VectorDialect"];
}

def FlushSubnormalsPass : Layout_Step<"flush-subnormals"> {
  let summary = "Give fast math on f32 its flush-to-zero instructions";
  let description = [{
    `math.exp` and `math.exp2` need the flag `afn`. Logarithms, roots and division,
    which a flushed input changes much more, need `fast`.
  }];
  let dependentDialects = ["arith::ArithDialect", "LLVM::LLVMDialect",
                           "vector::VectorDialect"];
}

def LowerCompoundOpsPass : Layout_Step<"lower-compound-ops"> {
  let summary = "Break up the ops that have no direct form in LLVM";
  let description = [{
    These are most of `vector`, rounding divisions, complex arithmetic, and
    copies between memrefs in kernels. It also widens the narrow integers of
    `gpu.printf`.
  }];
  let dependentDialects = [
    "affine::AffineDialect", "arith::ArithDialect", "func::FuncDialect",
    "LLVM::LLVMDialect", "math::MathDialect", "memref::MemRefDialect",
    "scf::SCFDialect", "ub::UBDialect", "vector::VectorDialect"];
}

def LowerSmallFloatsPass : Layout_Step<"lower-small-floats"> {
  let summary = "Lower conversions of floats with 8 bits or fewer";
  let description = [{
    They round to the nearest even value, and do not saturate. From sm_89 on,
    kernels use `cvt` for `f8E4M3FN` and `f8E5M2`, which needs no
    correction after a clamp.
  }];
  let dependentDialects = ["arith::ArithDialect", "LLVM::LLVMDialect",
                           "vector::VectorDialect"];
}

def ExpandViewsPass : Layout_Step<"expand-views"> {
  let summary = "Turn views of memrefs into arithmetic on their descriptors";
  let description = [{
    It has the patterns of `--expand-strided-metadata`. That pass also merges blocks
    that look alike, which changes the lanes that take part in a broadcast.
  }];
  let dependentDialects = ["affine::AffineDialect", "arith::ArithDialect",
                           "memref::MemRefDialect"];
}

def LowerTensorMapsPass : Layout_Step<"lower-tensor-maps"> {
  let summary = "Pass tensor maps to functions and kernels as pointers";
  let description = [{
    It follows `--convert-nvgpu-to-nvvm`, which leaves signatures as they are.
  }];
  let dependentDialects = ["LLVM::LLVMDialect"];
}

def LowerControlFlowPass : Layout_Step<"lower-control-flow"> {
  let summary = "Lower scf to cf in linear time";
  let description = [{
    It has the patterns of `--convert-scf-to-cf`, whose time and memory grow
    with the square of the number of branches in a block. It also lowers
    `memref.alloca_scope`, which cannot hold several blocks.
  }];
  let dependentDialects = ["cf::ControlFlowDialect", "LLVM::LLVMDialect"];
}

def TrackActiveLanesPass : Layout_Step<"track-active-lanes"> {
  let summary = "Work out which lanes take part in each broadcast";
  let description = [{
    It follows `--layout-lower-control-flow`. Each branch on the way to a
    `gpu.subgroup_broadcast` in divergent code takes a vote. A function on that
    way gets a copy, `NAME_masked`, that takes the mask.
  }];
  let dependentDialects = ["arith::ArithDialect", "cf::ControlFlowDialect",
                           "NVVM::NVVMDialect", "scf::SCFDialect",
                           "ub::UBDialect"];
}

def CheckBarePointersPass : Layout_Step<"check-bare-pointers"> {
  let summary = "Refuse the memref arguments that one pointer cannot stand for";
}

def NumberAddressSpacesPass : Layout_Step<"number-address-spaces"> {
  let summary = "Give the host's memrefs the numbers of their GPU address spaces";
  let description = "Upstream's lowering of host code crashes on their names.";
}

def WidenParametersPass : Layout_Step<"widen-parameters"> {
  let summary = "Give the integers that kernels take a width that PTX has";
  let description = [{
    An `i4` or an `f4E2M1FN` is passed in 8 bits, and an `i24` in 32.
  }];
  let dependentDialects = ["LLVM::LLVMDialect"];
}

def DeclareSharedMemoryPass : Layout_Step<"declare-shared-memory"> {
  let summary = "Make dynamic shared memory external, and static internal";
  let description = [{
    A shared global of size 0 stands for dynamic shared memory. Only as
    `.extern` does it lie behind the static buffers in PTX.
  }];
}

def MarkConvergentPass : Layout_Step<"mark-convergent"> {
  let summary = "Tell LLVM that threads may wait for one another in a function";
  let description = [{
    LLVM would otherwise copy a call into both arms of a branch, and the lanes of
    a warp would not reach a barrier or shuffle in it together. It drops the
    attribute again from the functions that do not need it.
  }];
}

def AnchorWarpOpsPass : Layout_Step<"anchor-warp-ops"> {
  let summary = "Keep any serializer from moving what a warp does together";
  let description = [{
    LLVM 22 may sink `mma.sync`, or copy it or inline assembly, into a branch that
    only some lanes take, and MLIR cannot mark these ops as convergent. So each is
    followed by a convergent call of `llvm.fake.use`, which is no instruction.
    Only `format=nvvm` runs this step.
  }];
  let dependentDialects = ["LLVM::LLVMDialect"];
}

def RefuseLeftoversPass : Layout_Step<"refuse-leftovers"> {
  let summary = "Report the first op that has not been lowered";
}

def SerializeKernelsPass : Layout_Step<"serialize-kernels"> {
  let summary = "Compile each GPU module to PTX or a cubin";
  let description = [{
    An instruction that the chip or the PTX version lacks is an error at its op.
  }];
  let options = [
    Option<"format", "format", "std::string", "\"ptx\"", "ptx or cubin">,
    Option<"needsMath", "needs-math", "bool", "true",
           "Refuse calls of the math library if there is no toolkit to link">,
    Option<"toolkit", "toolkit", "std::string", "\"\"", "The CUDA toolkit">,
  ];
}

#endif // LAYOUT_PIPELINES_PASSES_TD
