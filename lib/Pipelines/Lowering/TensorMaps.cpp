//===- TensorMaps.cpp - Tensor maps as arguments --------------------------===//

#include "Pipelines/Passes.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/NVGPU/IR/NVGPUDialect.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_LOWERTENSORMAPSPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout::detail;

namespace {
struct LowerTensorMapsPass
    : layout::detail::impl::LowerTensorMapsPassBase<LowerTensorMapsPass> {
  void runOnOperation() override {
    AttrTypeReplacer replacer;
    replacer.addReplacement([](nvgpu::TensorMapDescriptorType map) -> Type {
      return LLVM::LLVMPointerType::get(map.getContext());
    });
    replacer.recursivelyReplaceElementsIn(getOperation(), /*replaceAttrs=*/true,
                                          /*replaceLocs=*/false,
                                          /*replaceTypes=*/true);
  }
};
} // namespace
