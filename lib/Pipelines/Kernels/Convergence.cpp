//===- Convergence.cpp - Calls that threads make together -----------------===//

#include "Pipelines/Kernels/Convergence.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "Pipelines/Passes.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/LLVMIR/NVVMDialect.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_ANCHORWARPOPSPASS
#define GEN_PASS_DEF_MARKCONVERGENTPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout::detail;

bool mlir::layout::detail::assemblyNeedsWholeWarp(StringRef code) {
  return code.contains(".sync") || code.contains(".aligned") ||
         code.contains("bar.");
}

bool mlir::layout::detail::callNeedsWholeWarp(StringRef name) {
  name.consume_front("llvm.");
  return name.starts_with("nvvm.mma.") || name.starts_with("nvvm.wmma.");
}

static bool needsAnchor(Operation *op) {
  if (auto assembly = dyn_cast<LLVM::InlineAsmOp>(op))
    return assemblyNeedsWholeWarp(assembly.getAsmString());
  auto call = dyn_cast<LLVM::CallIntrinsicOp>(op);
  return callNeedsWholeWarp(call ? call.getIntrin()
                                 : op->getName().getStringRef());
}

/// LLVM cannot sink an op past a use of it, or copy a block that has a
/// convergent call.
static void anchorWarpOps(gpu::GPUModuleOp module) {
  auto anchor = module.lookupSymbol<LLVM::LLVMFuncOp>(anchorName);
  module.walk([&](Operation *op) {
    if (!needsAnchor(op))
      return;
    auto builder =
        ImplicitLocOpBuilder::atBlockBegin(op->getLoc(), module.getBody());
    if (!anchor)
      anchor = LLVM::LLVMFuncOp::create(
          builder, anchorName,
          LLVM::LLVMFunctionType::get(builder.getType<LLVM::LLVMVoidType>(), {},
                                      /*isVarArg=*/true));
    builder.setInsertionPointAfter(op);
    Value used = op->getNumResults() > 0
                     ? Value(op->getResult(0))
                     : LLVM::ZeroOp::create(builder, builder.getI32Type());
    if (isa<LLVM::LLVMStructType>(used.getType()))
      used = LLVM::ExtractValueOp::create(builder, used, 0);
    LLVM::CallOp::create(builder, anchor, used).setConvergent(true);
  });
}

/// These come with CUDA, and wait for no other thread.
static bool isSystemCall(LLVM::LLVMFuncOp function) {
  return function.isExternal() &&
         (function.getName().starts_with("__nv_") ||
          llvm::is_contained({"__assertfail", "free", "malloc", "vprintf"},
                             function.getName()));
}

namespace {
struct AnchorWarpOpsPass
    : layout::detail::impl::AnchorWarpOpsPassBase<AnchorWarpOpsPass> {
  void runOnOperation() override { getOperation()->walk(anchorWarpOps); }
};

struct MarkConvergentPass
    : layout::detail::impl::MarkConvergentPassBase<MarkConvergentPass> {
  void runOnOperation() override {
    getOperation()->walk([](gpu::GPUModuleOp module) {
      for (auto function : module.getOps<LLVM::LLVMFuncOp>())
        if (!findAttribute(function,
                           NVVM::NVVMDialect::getKernelFuncAttrName()) &&
            !isSystemCall(function))
          function.setConvergent(true);
      module.walk([](LLVM::CallOp call) {
        if (!call.getCallee())
          call.setConvergent(true);
      });
    });
  }
};
} // namespace
