//===- WarpgroupCalls.cpp - No calls in a kernel with wgmma ---------------===//

#include "Conversion/WarpInstructions.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "Pipelines/Passes.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "llvm/ADT/StringExtras.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_AVOIDCALLSPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout::detail;

static bool isProduct(Operation *op) {
  auto assembly = dyn_cast<LLVM::InlineAsmOp>(op);
  return assembly && assembly.getAsmString().contains("wgmma.mma_async");
}

static bool holds(Operation *root, function_ref<bool(Operation *)> isWanted) {
  return root
      ->walk([&](Operation *op) {
        return isWanted(op) ? WalkResult::interrupt() : WalkResult::advance();
      })
      .wasInterrupted();
}

/// The message stays as a comment, for `layout-run` and for readers of the PTX.
static void replaceWithTrap(cf::AssertOp check) {
  std::string code = "trap; // ";
  for (char c : check.getMsg())
    code.append(c == '$' ? 2 : 1, llvm::isPrint(c) ? c : '?');
  ImplicitLocOpBuilder builder(check.getLoc(), check);
  auto branch =
      scf::IfOp::create(builder, check.getArg(), /*withElseRegion=*/true);
  builder.setInsertionPointToStart(branch.elseBlock());
  layout::detail::createAssembly(builder, check.getLoc(), nullptr, code,
                                 "~{memory}", {});
  check.erase();
}

namespace {
struct AvoidCallsPass
    : layout::detail::impl::AvoidCallsPassBase<AvoidCallsPass> {
  void runOnOperation() override {
    getOperation()->walk([](gpu::GPUModuleOp module) {
      if (!holds(module, isProduct))
        return;
      for (auto function : module.getOps<FunctionOpInterface>()) {
        bool isKernel = gpu::GPUDialect::isKernel(function);
        if (isKernel && !holds(function, isProduct) &&
            !holds(function, llvm::IsaPred<CallOpInterface>))
          continue;
        if (!isKernel && !function.isExternal() &&
            !findAttribute(function, "no_inline"))
          setAttribute(function, "always_inline",
                       UnitAttr::get(module.getContext()));
        function.walk(replaceWithTrap);
      }
    });
  }
};
} // namespace
