//===- NVVMPipeline.cpp - From layouts to GPU binaries --------------------===//

#include "Pipelines/PrepareKernels.h"
#include "layout/Conversion/Passes.h"
#include "layout/Dialect/IR/LayoutDialect.h"
#include "layout/Dialect/Transforms/Passes.h"
#include "layout/Pipelines/Pipelines.h"
#include "mlir/Conversion/AffineToStandard/AffineToStandard.h"
#include "mlir/Conversion/GPUCommon/GPUCommonPass.h"
#include "mlir/Conversion/GPUToNVVM/GPUToNVVMPass.h"
#include "mlir/Conversion/NVGPUToNVVM/NVGPUToNVVM.h"
#include "mlir/Conversion/NVVMToLLVM/NVVMToLLVM.h"
#include "mlir/Conversion/ReconcileUnrealizedCasts/ReconcileUnrealizedCasts.h"
#include "mlir/Conversion/SCFToControlFlow/SCFToControlFlow.h"
#include "mlir/Conversion/VectorToSCF/VectorToSCF.h"
#include "mlir/Dialect/GPU/Transforms/Passes.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/MemRef/Transforms/Passes.h"
#include "mlir/InitAllDialects.h"
#include "mlir/InitAllExtensions.h"
#include "mlir/Target/LLVM/NVVM/Utils.h"
#include "mlir/Target/LLVMIR/Dialect/All.h"
#include "mlir/Transforms/Passes.h"
#include "llvm/Support/FileSystem.h"
#include "llvm/Support/Path.h"
#include "llvm/Support/Program.h"

using namespace mlir;
using namespace mlir::layout;

namespace {
/// Each chip needs a recent enough version of PTX, or the back end aborts.
struct Chip {
  StringRef name, features;
};
constexpr Chip chips[] = {
    {"sm_75", "+ptx78"},  {"sm_80", "+ptx78"},  {"sm_86", "+ptx78"},
    {"sm_87", "+ptx78"},  {"sm_89", "+ptx81"},  {"sm_90", "+ptx81"},
    {"sm_90a", "+ptx81"}, {"sm_100", "+ptx86"}, {"sm_100a", "+ptx86"},
    {"sm_120", "+ptx87"}, {"sm_120a", "+ptx87"}};

/// A pipeline cannot fail while it is built, so this fails in its place.
struct RefusePass : PassWrapper<RefusePass, OperationPass<>> {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(RefusePass)

  explicit RefusePass(std::string message) : message(std::move(message)) {}
  StringRef getName() const final { return "LayoutRefuseOptions"; }
  void runOnOperation() final {
    emitError(getOperation()->getLoc(), message);
    signalPassFailure();
  }

  std::string message;
};

struct SerializePass : PassWrapper<SerializePass, OperationPass<ModuleOp>> {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(SerializePass)

  SerializePass(std::string toolkit, bool assembles)
      : toolkit(std::move(toolkit)), assembles(assembles) {}
  StringRef getName() const final { return "LayoutSerializeKernels"; }
  void runOnOperation() final;

  std::string toolkit;
  bool assembles;
};
} // namespace

/// Upstream records how long it took, which would make each run's output
/// differ.
static void dropTimings(gpu::BinaryOp binary) {
  AttrTypeReplacer replacer;
  replacer.addReplacement([](gpu::ObjectAttr object) {
    NamedAttrList kept;
    for (NamedAttribute property : NamedAttrList(object.getProperties()))
      if (!property.getName().strref().ends_with("TimeInMs"))
        kept.push_back(property);
    return gpu::ObjectAttr::get(
        object.getTarget(), object.getFormat(), object.getObject(),
        kept.getDictionary(object.getContext()), object.getKernels());
  });
  replacer.replaceElementsIn(binary);
}

void SerializePass::runOnOperation() {
  std::string root =
      toolkit.empty() ? NVVM::getCUDAToolkitPath().str() : toolkit;
  llvm::ErrorOr<std::string> ptxas =
      llvm::sys::findProgramByName("ptxas", {root + "/bin"});
  if (root.empty() || (!ptxas && toolkit.empty()))
    ptxas = llvm::sys::findProgramByName("ptxas");
  if (assembles && !ptxas) {
    emitError(getOperation().getLoc())
        << "format=cubin needs ptxas, which is not "
        << (toolkit.empty() ? "on PATH or under CUDA_HOME"
                            : "in " + root + "/bin")
        << "; install the CUDA toolkit, or use format=ptx";
    return signalPassFailure();
  }

  // Naming the toolkit makes upstream load its math library, which takes time.
  bool callsLibrary = false;
  getOperation().walk([&](LLVM::LLVMFuncOp function) {
    callsLibrary |= function.getName().starts_with("__nv_");
  });
  SmallString<128> program;
  if (callsLibrary && root.empty() && ptxas &&
      !llvm::sys::fs::real_path(*ptxas, program))
    root = llvm::sys::path::parent_path(llvm::sys::path::parent_path(program));

  gpu::TargetOptions options(root, {}, {}, {},
                             assembles ? gpu::CompilationTarget::Binary
                                       : gpu::CompilationTarget::Assembly);
  if (failed(
          gpu::transformGpuModulesToBinaries(getOperation(), nullptr, options)))
    return signalPassFailure();
  getOperation().walk(dropTimings);
}

void mlir::layout::buildNVVMPipeline(OpPassManager &pm,
                                     const NVVMPipelineOptions &options) {
  const Chip *chip = llvm::find_if(
      chips, [&](const Chip &known) { return known.name == options.chip; });
  if (chip == std::end(chips)) {
    auto names = llvm::map_range(chips, [](const Chip &c) { return c.name; });
    return pm.addPass(std::make_unique<RefusePass>(
        "unknown chip '" + options.chip + "'; the chips are " +
        llvm::join(names, ", ")));
  }
  StringRef format = options.format;
  if (!llvm::is_contained({"nvvm", "ptx", "cubin"}, format))
    return pm.addPass(
        std::make_unique<RefusePass>("unknown format '" + options.format +
                                     "'; the formats are nvvm, ptx, cubin"));

  pm.addPass(layout::detail::createPromiseAlignmentPass());
  // No canonicalization follows: it would fold away the casts that tell LLVM
  // which values are 32 bits wide.
  pm.addPass(
      createConvertLayoutToArithPass({options.checks, options.debugChecks}));
  pm.addPass(createGpuLaunchSinkIndexComputationsPass());
  pm.addPass(createGpuKernelOutliningPass());
  pm.addPass(layout::detail::createPrepareKernelsPass());

  pm.addPass(createConvertVectorToSCFPass());
  pm.addPass(memref::createExpandStridedMetadataPass());
  pm.addPass(createLowerAffinePass());
  pm.addPass(createConvertNVGPUToNVVMPass());
  pm.addPass(createSCFToControlFlowPass());
  pm.addPass(createConvertNVVMToLLVMPass());

  GpuNVVMAttachTargetOptions target;
  target.chip = chip->name;
  target.features = chip->features;
  target.optLevel = 3;
  pm.addPass(createGpuNVVMAttachTarget(target));
  ConvertGpuOpsToNVVMOpsOptions device;
  device.useBarePtrCallConv = options.barePointers;
  pm.addNestedPass<gpu::GPUModuleOp>(createConvertGpuOpsToNVVMOps(device));
  GpuToLLVMConversionPassOptions host;
  host.kernelBarePtrCallConv = options.barePointers;
  pm.addPass(createGpuToLLVMConversionPass(host));
  pm.addPass(createReconcileUnrealizedCastsPass());
  pm.addPass(createCSEPass());

  if (format != "nvvm")
    pm.addPass(
        std::make_unique<SerializePass>(options.toolkit, format == "cubin"));
}

void mlir::layout::registerPipelineDependencies(DialectRegistry &registry) {
  registry.insert<LayoutDialect>();
  registerAllDialects(registry);
  registerAllExtensions(registry);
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
}
