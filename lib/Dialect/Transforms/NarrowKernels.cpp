//===- NarrowKernels.cpp - The pass --layout-narrow-kernels ---------------===//

#include "Dialect/Narrowing/Versions.h"
#include "Dialect/Views/ViewLowering.h"
#include "layout/Dialect/Transforms/Passes.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"

namespace mlir::layout {
#define GEN_PASS_DEF_LAYOUTNARROWKERNELSPASS
#include "layout/Dialect/Transforms/Passes.h.inc"
} // namespace mlir::layout

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
struct LayoutNarrowKernelsPass
    : layout::impl::LayoutNarrowKernelsPassBase<LayoutNarrowKernelsPass> {
  using Base::Base;

  void getDependentDialects(DialectRegistry &registry) const override {
    insertViewDialects(registry);
    registry.insert<LLVM::LLVMDialect>();
  }

  void runOnOperation() override {
    addNarrowVersions(getOperation(), remarks, verify);
  }
};
} // namespace
