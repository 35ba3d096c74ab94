//===- NVVMPipeline.cpp - From layouts to GPU binaries --------------------===//

#include "Pipelines/Passes.h"
#include "layout/Conversion/Passes.h"
#include "layout/Dialect/IR/LayoutDialect.h"
#include "layout/Dialect/Transforms/Passes.h"
#include "layout/Pipelines/Pipelines.h"
#include "layout/TransformOps/Extension.h"
#include "mlir/Conversion/AffineToStandard/AffineToStandard.h"
#include "mlir/Conversion/GPUCommon/GPUCommonPass.h"
#include "mlir/Conversion/GPUToNVVM/GPUToNVVMPass.h"
#include "mlir/Conversion/MathToLLVM/MathToLLVM.h"
#include "mlir/Conversion/NVGPUToNVVM/NVGPUToNVVM.h"
#include "mlir/Conversion/NVVMToLLVM/NVVMToLLVM.h"
#include "mlir/Conversion/ReconcileUnrealizedCasts/ReconcileUnrealizedCasts.h"
#include "mlir/Dialect/GPU/Transforms/Passes.h"
#include "mlir/InitAllDialects.h"
#include "mlir/InitAllExtensions.h"
#include "mlir/Target/LLVMIR/Dialect/All.h"
#include "mlir/Transforms/Passes.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Plans for sm_90 have vectors of atomics, which came with PTX 8.1.
static std::string findPlannedChip(const NVVMPipelineOptions &options) {
  bool isOld = llvm::is_contained({"7.8", "8.0", "78", "80"},
                                  options.ptxVersion.getValue());
  return isOld && StringRef(options.chip).starts_with("sm_90")
             ? "sm_89"
             : options.chip.getValue();
}

void mlir::layout::buildNVVMPipeline(OpPassManager &pm,
                                     const NVVMPipelineOptions &options) {
  pm.addPass(createLowerMemRefLayoutsPass());
  pm.addPass(createAcceptInputPass());
  pm.addPass(createSinkSharedMemoryPass());
  if (options.swizzle)
    pm.addPass(createLayoutAssignSwizzlesPass());
  pm.addPass(createAlignSharedMemoryPass());
  if (options.raise && options.narrowVersions)
    pm.addPass(createLayoutNarrowKernelsPass(
        {/*remarks=*/false, options.verifyRaise}));
  if (options.raise)
    pm.addPass(createLayoutRaisePass({/*remarks=*/false, options.verifyRaise}));
  // No canonicalization follows: it would fold away the casts that tell LLVM
  // which values are 32 bits wide.
  pm.addPass(createConvertLayoutToArithPass(
      {options.checks, options.debugChecks, options.remarks,
       /*narrow=*/options.raise, findPlannedChip(options)}));

  pm.addPass(createGpuLaunchSinkIndexComputationsPass());
  pm.addPass(createGpuKernelOutliningPass());
  pm.addPass(createAttachTargetPass(
      {options.chip, options.ptxVersion, options.toolkit}));
  if (options.barePointers)
    pm.addPass(createCheckBarePointersPass());
  pm.addPass(createLowerSubgroupOpsPass());
  pm.addPass(createPlaceSharedMemoryPass());
  pm.addPass(createUseStreamsPass());
  pm.addPass(createDivideOnHostPass());
  pm.addPass(createSkipEmptyLaunchesPass());
  pm.addPass(createKeepCheapFormsPass());
  if (!options.debugChecks)
    pm.addPass(createAvoidCallsPass());

  pm.addPass(createLowerAffinePass());
  pm.addPass(createLowerMatrixOpsPass());
  pm.addPass(createMergeRepeatsPass());
  pm.addPass(createLowerPackedOpsPass());
  pm.addPass(createFlushSubnormalsPass());
  pm.addPass(createLowerCompoundOpsPass());
  pm.addPass(createLowerSmallFloatsPass());
  pm.addPass(createExpandViewsPass());
  pm.addPass(createLowerAffinePass());
  pm.addPass(createConvertNVGPUToNVVMPass());
  pm.addPass(createLowerTensorMapsPass());
  pm.addPass(createLowerControlFlowPass());
  pm.addPass(createTrackActiveLanesPass());
  pm.addPass(createConvertNVVMToLLVMPass());

  ConvertGpuOpsToNVVMOpsOptions device;
  device.useBarePtrCallConv = options.barePointers;
  pm.addNestedPass<gpu::GPUModuleOp>(createConvertGpuOpsToNVVMOps(device));
  // What CUDA's math library does not have, such as counting bits.
  pm.addNestedPass<gpu::GPUModuleOp>(createConvertMathToLLVMPass());
  pm.addPass(createMendMatrixLoadsPass());
  pm.addPass(createNumberAddressSpacesPass());
  GpuToLLVMConversionPassOptions host;
  host.kernelBarePtrCallConv = options.barePointers;
  pm.addPass(createGpuToLLVMConversionPass(host));
  pm.addPass(createReconcileUnrealizedCastsPass());
  pm.addPass(createWidenParametersPass());
  pm.addPass(createDeclareSharedMemoryPass());
  pm.addPass(createMarkConvergentPass());
  pm.addPass(createCSEPass());
  pm.addPass(createRefuseLeftoversPass());

  if (options.format == "nvvm")
    pm.addPass(createAnchorWarpOpsPass());
  else
    pm.addPass(createSerializeKernelsPass(
        {options.format, /*needsMath=*/true, options.toolkit}));
}

void mlir::layout::registerPipelineDependencies(DialectRegistry &registry) {
  registry.insert<LayoutDialect>();
  registerAllDialects(registry);
  registerAllExtensions(registry);
  registerTransformDialectExtension(registry);
  registerAllGPUToLLVMIRTranslations(registry);
}

void mlir::layout::registerLayoutPassesAndPipelines() {
  // Registering a pipeline twice is an error upstream.
  static PassPipelineRegistration<NVVMPipelineOptions> pipeline(
      "layout-to-nvvm-pipeline",
      "Lower GPU kernels that use layouts to NVVM, PTX or a cubin",
      buildNVVMPipeline);
  registerLayoutTransformPasses();
  registerLayoutConversionPasses();
  registerLayoutPipelinePasses();
}
