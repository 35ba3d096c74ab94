//===- Convergence.cpp - Calls that threads make together -----------------===//

#include "Pipelines/Passes.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/LLVMIR/NVVMDialect.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_MARKCONVERGENTPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;

/// These come with CUDA, and wait for no other thread.
static bool isSystemCall(LLVM::LLVMFuncOp function) {
  return function.isExternal() &&
         (function.getName().starts_with("__nv_") ||
          llvm::is_contained({"__assertfail", "free", "malloc", "vprintf"},
                             function.getName()));
}

namespace {
struct MarkConvergentPass
    : layout::detail::impl::MarkConvergentPassBase<MarkConvergentPass> {
  void runOnOperation() override {
    getOperation()->walk([](gpu::GPUModuleOp module) {
      for (auto function : module.getOps<LLVM::LLVMFuncOp>())
        if (!function->hasAttr(NVVM::NVVMDialect::getKernelFuncAttrName()) &&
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
