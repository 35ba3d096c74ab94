//===- Raise.cpp - The pass --layout-raise --------------------------------===//

#include "Dialect/Raising/Raising.h"
#include "Dialect/Views/ViewLowering.h"
#include "layout/Dialect/Transforms/Passes.h"

namespace mlir::layout {
#define GEN_PASS_DEF_LAYOUTRAISEPASS
#include "layout/Dialect/Transforms/Passes.h.inc"
} // namespace mlir::layout

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
struct LayoutRaisePass : layout::impl::LayoutRaisePassBase<LayoutRaisePass> {
  using Base::Base;

  void getDependentDialects(DialectRegistry &registry) const override {
    insertViewDialects(registry);
  }

  void runOnOperation() override {
    raiseToLayouts(getOperation(), {remarks, /*flattensAll=*/false, verify});
  }
};
} // namespace
