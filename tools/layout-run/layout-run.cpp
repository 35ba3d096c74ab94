//===- layout-run.cpp - Runs a program and its kernels without a GPU ------===//

#include "../support/InputFile.h"
#include "Retarget.h"
#include "Runtime.h"
#include "layout/Pipelines/Pipelines.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/ExecutionEngine/ExecutionEngine.h"
#include "mlir/ExecutionEngine/OptUtils.h"
#include "mlir/Parser/Parser.h"
#include "mlir/Target/LLVMIR/Export.h"
#include "llvm/Support/InitLLVM.h"
#include "llvm/Support/SourceMgr.h"
#include "llvm/Support/TargetSelect.h"
#include <csignal>
#include <unistd.h>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;
namespace cl = llvm::cl;

template <typename T>
static T orStop(llvm::Expected<T> result) {
  if (!result)
    stop(llvm::toString(result.takeError()));
  return std::move(*result);
}

static std::unique_ptr<ExecutionEngine>
compile(Operation *module, unsigned level, ExecutionEngineOptions options) {
  auto optimize = makeOptimizingTransformer(level, 0, nullptr);
  options.transformer = optimize;
  options.jitCodeGenOptLevel = llvm::CodeGenOpt::getLevel(int(level));
  options.enablePerfNotificationListener = false;
  return orStop(ExecutionEngine::create(module, options));
}

static Dim3 readKnownSize(Operation *kernel, StringRef name) {
  Dim3 size{};
  if (auto known = kernel->getAttrOfType<DenseI32ArrayAttr>(name))
    llvm::copy(known.asArrayRef().take_front(size.size()), size.begin());
  return size;
}

/// Compiles the kernels of `module`, and puts its name in its place.
static std::unique_ptr<ExecutionEngine> loadKernels(gpu::GPUModuleOp module,
                                                    unsigned level) {
  bool synchronizes = false;
  auto translate = [&](Operation *op, llvm::LLVMContext &context) {
    std::unique_ptr<llvm::Module> translated =
        translateModuleToLLVMIR(op, context);
    if (translated) {
      llvm::Expected<bool> result = retarget(*translated);
      if (!result) {
        emitError(op->getLoc(), llvm::toString(result.takeError()));
        std::_Exit(EXIT_FAILURE);
      }
      synchronizes = *result;
    }
    return translated;
  };
  ExecutionEngineOptions options;
  options.llvmModuleBuilder = translate;
  std::unique_ptr<ExecutionEngine> engine = compile(module, level, options);
  for (auto function : module.getOps<LLVM::LLVMFuncOp>())
    if (function->hasAttr(gpu::GPUDialect::getKernelFuncAttrName()))
      getLoadedModules()[module.getName()][function.getName()] = {
          function.getName().str(),
          orStop(engine->lookupPacked(function.getName())),
          orStop(engine->lookupPacked(scrambleSharedName)),
          synchronizes,
          readKnownSize(function, "gpu.known_grid_size"),
          readKnownSize(function, "gpu.known_block_size")};

  OpBuilder builder(module);
  Attribute object = builder.getAttr<gpu::ObjectAttr>(
      module.getTargetsAttr()[0], gpu::CompilationTarget::Assembly,
      module.getSymNameAttr(), nullptr, nullptr);
  gpu::BinaryOp::create(builder, module.getLoc(), module.getName(), nullptr,
                        ArrayRef(object));
  module.erase();
  return engine;
}

/// A wild access is the program's fault, not a crash of this tool.
static void reportFaults() {
  static char stack[1 << 16];
  stack_t alternate{stack, 0, sizeof(stack)};
  sigaltstack(&alternate, nullptr);
  struct sigaction action{};
  action.sa_flags = SA_ONSTACK;
  action.sa_handler = [](int signal) {
    StringRef message =
        signal == SIGSEGV || signal == SIGBUS
            ? "error: the program made an invalid or misaligned memory access; "
              "--debug-checks may tell where\n"
            : "error: the program trapped, or divided by zero\n";
    _exit(write(STDERR_FILENO, message.data(), message.size()) < 0 ? 2 : 1);
  };
  for (int signal : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP})
    sigaction(signal, &action, nullptr);
}

int main(int argc, char **argv) {
  llvm::InitLLVM init(argc, argv);
  static cl::OptionCategory category("layout-run options");
  static cl::opt<std::string> path(cl::Positional, cl::desc("<file>"),
                                   cl::init("-"), cl::cat(category));
  static cl::opt<std::string> entry("e", cl::desc("The function to run"),
                                    cl::init("main"), cl::cat(category));
  static cl::opt<std::string> chip("chip", cl::desc("The GPU to lower for"),
                                   cl::init("sm_80"), cl::cat(category));
  static cl::opt<bool> checks("checks", cl::desc("Keep the run-time checks"),
                              cl::init(true), cl::cat(category));
  static cl::opt<bool> debugChecks(
      "debug-checks",
      cl::desc("Also check coordinates, buffer sizes and layout.assume"),
      cl::cat(category));
  static cl::opt<bool> raise("raise", cl::desc("Run --layout-raise first"),
                             cl::init(true), cl::cat(category));
  static cl::opt<bool> swizzle("swizzle",
                               cl::desc("Run --layout-assign-swizzles first"),
                               cl::cat(category));
  static cl::opt<unsigned> level(
      "O", cl::Prefix, cl::desc("The host's optimization level, 0 to 3"),
      cl::init(1), cl::cat(category));
  cl::HideUnrelatedOptions(category);
  cl::ParseCommandLineOptions(
      argc, argv, "Runs a program and its GPU kernels on the host\n");
  if (level > 3)
    stop("the optimization level is 0 to 3");
  llvm::InitializeNativeTarget();
  llvm::InitializeNativeTargetAsmPrinter();

  DialectRegistry registry;
  registerPipelineDependencies(registry);
  MLIRContext context(registry);
  context.printOpOnDiagnostic(false);
  std::unique_ptr<llvm::MemoryBuffer> input = readInputFile(path);
  if (!input)
    return EXIT_FAILURE;
  llvm::SourceMgr sources;
  sources.AddNewSourceBuffer(std::move(input), {});
  SourceMgrDiagnosticHandler diagnostics(sources, &context);
  OwningOpRef<ModuleOp> module = parseSourceFile<ModuleOp>(sources, &context);

  NVVMPipelineOptions options;
  options.chip = chip.getValue();
  options.format = "nvvm";
  options.checks = checks.getValue();
  options.debugChecks = debugChecks.getValue();
  options.raise = raise.getValue();
  options.swizzle = swizzle.getValue();
  PassManager pm(&context);
  buildNVVMPipeline(pm, options);
  if (!module || failed(pm.run(*module)))
    return EXIT_FAILURE;

  auto function = module->lookupSymbol<LLVM::LLVMFuncOp>(entry);
  if (!function || function.isExternal())
    stop(path + " has no function @" + entry + " to run");
  Type result = function.getFunctionType().getReturnType();
  if (function.getNumArguments() > 0 ||
      !(result.isInteger(32) || isa<LLVM::LLVMVoidType>(result)))
    stop("@" + entry +
         " must take no arguments, and return nothing or an i32 "
         "exit status");

  std::vector<std::unique_ptr<ExecutionEngine>> devices;
  for (auto kernels : llvm::to_vector(module->getOps<gpu::GPUModuleOp>()))
    devices.push_back(loadKernels(kernels, level));
  const StringRef libraries[] = {
      LAYOUT_MLIR_LIBRARY_DIR "/libmlir_c_runner_utils.so",
      LAYOUT_MLIR_LIBRARY_DIR "/libmlir_runner_utils.so"};
  ExecutionEngineOptions hostOptions;
  hostOptions.sharedLibPaths = libraries;
  std::unique_ptr<ExecutionEngine> host = compile(*module, level, hostOptions);
  host->registerSymbols([](llvm::orc::MangleAndInterner intern) {
    llvm::orc::SymbolMap symbols;
    for (auto [name, address] : getRuntimeFunctions())
      symbols[intern(name)] = {llvm::orc::ExecutorAddr::fromPtr(address),
                               llvm::JITSymbolFlags::Exported};
    return symbols;
  });
  void (*run)(void **) = orStop(host->lookupPacked(entry));

  reportFaults();
  host->initialize();
  int32_t status = 0;
  void *results[] = {&status};
  run(results);
  // An exit status has 8 bits, and 256 mismatches must not read as none.
  return status >= 0 && status < 256 ? status : 255;
}
