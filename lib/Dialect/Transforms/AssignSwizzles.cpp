//===- AssignSwizzles.cpp - The pass --layout-assign-swizzles -------------===//

#include "Dialect/Views/ViewLowering.h"
#include "Dialect/Warps/SwizzleAssignment.h"
#include "layout/Dialect/Transforms/Passes.h"

namespace mlir::layout {
#define GEN_PASS_DEF_LAYOUTASSIGNSWIZZLESPASS
#include "layout/Dialect/Transforms/Passes.h.inc"
} // namespace mlir::layout

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
struct LayoutAssignSwizzlesPass
    : layout::impl::LayoutAssignSwizzlesPassBase<LayoutAssignSwizzlesPass> {
  using Base::Base;

  void getDependentDialects(DialectRegistry &registry) const override {
    insertViewDialects(registry);
  }

  void runOnOperation() override {
    if (failed(assignSwizzles(getOperation(), remarks)))
      signalPassFailure();
  }
};
} // namespace
