//===- HostProgram.cpp - A lowered module, ready to run -------------------===//

#include "Launch/HostProgram.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "Launch/HostMemory.h"
#include "Launch/SourceLines.h"
#include "Pipelines/Passes.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/ExecutionEngine/ExecutionEngine.h"
#include "mlir/ExecutionEngine/OptUtils.h"
#include "mlir/Pass/PassManager.h"
#include "mlir/Target/LLVM/NVVM/Utils.h"
#include "llvm/Support/TargetSelect.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static void readKnownSizes(ModuleOp module, KnownSizes &sizes) {
  module.walk([&](LLVM::LLVMFuncOp kernel) {
    auto read = [&](StringRef name) {
      ptx::Dim3 size{};
      if (auto known =
              layout::detail::findAttribute<DenseI32ArrayAttr>(kernel, name))
        llvm::copy(known.asArrayRef().take_front(size.size()), size.begin());
      return size;
    };
    if (!layout::detail::findAttribute(
            kernel, gpu::GPUDialect::getKernelFuncAttrName()))
      return;
    auto [found, isNew] =
        sizes.try_emplace(kernel.getName(), read("gpu.known_grid_size"),
                          read("gpu.known_block_size"));
    if (!isNew)
      found->second = {};
  });
}

HostProgram::HostProgram() = default;

llvm::Expected<std::unique_ptr<HostProgram>>
HostProgram::compile(ModuleOp module, const HostOptions &options) {
  // No thread may look for a target while another registers one.
  static const bool hasTarget = [] {
    NVVM::SerializeGPUModuleBase::init();
    return !llvm::InitializeNativeTarget() &&
           !llvm::InitializeNativeTargetAsmPrinter();
  }();
  if (!hasTarget)
    return llvm::createStringError("LLVM has no back end for this machine");
  std::unique_ptr<HostProgram> program(new HostProgram);
  readKnownSizes(module, program->knownSizes);
  if (options.isForExecutor)
    module.walk(keepSourceLines);
  if (!options.sanitizedEntry.empty())
    program->hostPlaces = watchHostAccesses(module);
  PassManager pm(module.getContext());
  pm.addPass(createSerializeKernelsPass(
      {"ptx", /*needsMath=*/!options.isForExecutor, options.toolkit}));
  if (failed(pm.run(module)))
    return llvm::createStringError("");

  auto transform = [&](llvm::Module *translated) {
    if (!options.sanitizedEntry.empty())
      exposeHostMemory(*translated, options.sanitizedEntry);
    return makeOptimizingTransformer(options.level, 0, nullptr)(translated);
  };
  ExecutionEngineOptions settings;
  settings.transformer = transform;
  settings.sharedLibPaths = options.libraries;
  settings.jitCodeGenOptLevel = llvm::CodeGenOpt::getLevel(int(options.level));
  settings.enablePerfNotificationListener = false;
  settings.enableGDBNotificationListener = false;
  if (llvm::Error error =
          ExecutionEngine::create(module, settings).moveInto(program->engine))
    return error;
  program->engine->registerSymbols([&](llvm::orc::MangleAndInterner intern) {
    llvm::orc::SymbolMap map;
    for (const Symbols &own :
         {getRuntimeSymbols(options.keepsMessages), options.symbols})
      for (auto [name, address] : own)
        map[intern(name)] = {llvm::orc::ExecutorAddr::fromPtr(address),
                             llvm::JITSymbolFlags::Exported};
    return map;
  });
  return program;
}

HostProgram::~HostProgram() {
  Simulation host;
  llvm::consumeError(HostRun::guard(host, [&] { engine.reset(); }));
}

llvm::Error HostProgram::start(StringRef function, Device &device) {
  if (llvm::Error error = engine->lookupPacked(function).takeError())
    return error;
  return HostRun::guard(device, [&] { engine->initialize(); });
}

llvm::Error HostProgram::run(StringRef function, void **arguments,
                             Device &device) const {
  llvm::Expected<void (*)(void **)> code = engine->lookupPacked(function);
  if (!code)
    return code.takeError();
  return HostRun::guard(device, [&] { (*code)(arguments); });
}
