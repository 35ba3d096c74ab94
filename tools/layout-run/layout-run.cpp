//===- layout-run.cpp - Runs a program and its kernels --------------------===//

#include "../support/InputFile.h"
#include "Launch/Gpu.h"
#include "Launch/HostProgram.h"
#include "Progress.h"
#include "RunnerSupport.h"
#include "Runtime/Driver.h"
#include "layout/Pipelines/Pipelines.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Parser/Parser.h"
#include "llvm/Support/InitLLVM.h"
#include "llvm/Support/SourceMgr.h"
#include "llvm/Support/WithColor.h"
#include <csignal>
#include <cstdio>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;
namespace cl = llvm::cl;

[[noreturn]] static void stop(const llvm::Twine &message) {
  std::fflush(stdout);
  llvm::WithColor::error() << message << '\n';
  std::_Exit(EXIT_FAILURE);
}

static void stopIfFailed(llvm::Error error) {
  if (!error)
    return;
  std::string message = llvm::toString(std::move(error));
  if (message.empty())
    std::_Exit(EXIT_FAILURE);
  stop(message);
}

static void checkEntry(ModuleOp module, const std::string &path,
                       const std::string &entry) {
  auto function = module.lookupSymbol<LLVM::LLVMFuncOp>(entry);
  if (!function || function.isExternal())
    stop(path + " has no function @" + entry + " to run");
  Type result = function.getFunctionType().getReturnType();
  if (function.getNumArguments() > 0 ||
      !(result.isInteger(32) || isa<LLVM::LLVMVoidType>(result)))
    stop("@" + entry +
         " must take no arguments, and return nothing or an i32 exit status");
}

/// A wild access is the program's fault, not a crash of this tool.
static void reportFaults() {
  static char stack[1 << 16];
  stack_t alternate{stack, 0, sizeof(stack)};
  sigaltstack(&alternate, nullptr);
  struct sigaction action{};
  action.sa_flags = SA_ONSTACK;
  action.sa_handler = [](int signal) {
    // The fault is in the program's code or in a kernel's access, not in a
    // library that holds a lock.
    std::string thread = ptx::Block::describeRunningThread();
    if (signal != SIGSEGV && signal != SIGBUS)
      stop("the program trapped, or divided by zero");
    stop("the program made an invalid or misaligned memory access" +
         (thread.empty() ? "; --debug-checks may tell where"
                         : ", in " + thread));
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
  static cl::opt<bool> narrowVersions(
      "narrow-versions",
      cl::desc("With --raise, run --layout-narrow-kernels first"),
      cl::init(true), cl::cat(category));
  static cl::opt<bool> verifyRaise(
      "verify-raise",
      cl::desc("Assert that each raised address equals the original"),
      cl::cat(category));
  static cl::opt<bool> swizzle("swizzle",
                               cl::desc("Run --layout-assign-swizzles first"),
                               cl::cat(category));
  static cl::opt<std::string> ptxVersion(
      "ptx-version", cl::desc("The version of PTX, for an older driver"),
      cl::cat(category));
  static cl::opt<bool> sanitize(
      "sanitize",
      cl::desc("Report races, missing fences, reads of unwritten shared memory "
               "and accesses outside buffers"),
      cl::cat(category));
  static cl::opt<uint64_t> seed(
      "seed",
      cl::desc("Vary the order of blocks and warps, and when copies land"),
      cl::cat(category));
  static cl::opt<bool> profile("profile",
                               cl::desc("Print instructions, bank conflicts "
                                        "and sectors for each source line"),
                               cl::cat(category));
  enum class Place : uint8_t { Host, Gpu };
  static cl::opt<Place> device(
      "device", cl::desc("Where kernels run"), cl::init(Place::Host),
      cl::values(
          clEnumValN(Place::Host, "host", "Their PTX is executed on the host"),
          clEnumValN(Place::Gpu, "gpu", "Through CUDA's driver")),
      cl::cat(category));
  static cl::opt<unsigned> repeats(
      "repeat", cl::desc("On a GPU, time each launch this many times"),
      cl::cat(category));
  static cl::opt<unsigned> level(
      "O", cl::Prefix, cl::desc("The host's optimization level, 0 to 3"),
      cl::init(1), cl::cat(category));
  cl::HideUnrelatedOptions(category);
  cl::ParseCommandLineOptions(argc, argv,
                              "Runs a program and its GPU kernels\n");
  if (level > 3)
    stop("the optimization level is 0 to 3");
  bool isSimulated = device == Place::Host;
  if (!isSimulated && (sanitize || profile || seed.getNumOccurrences()))
    stop("--sanitize, --profile and --seed are for PTX that runs on the host, "
         "so they do not go with --device=gpu");
  if (repeats.getNumOccurrences() &&
      (isSimulated || repeats < 1 || repeats > 1000000))
    stop("--repeat times kernels on a GPU, so it needs --device=gpu, and a "
         "count from 1 to 1000000");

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
  options.ptxVersion = ptxVersion.getValue();
  options.format = "nvvm";
  options.checks = checks.getValue();
  options.debugChecks = debugChecks.getValue();
  options.raise = raise.getValue();
  options.narrowVersions = narrowVersions.getValue();
  options.verifyRaise = verifyRaise.getValue();
  options.swizzle = swizzle.getValue();
  PassManager pm(&context);
  buildNVVMPipeline(pm, options);
  if (!module || failed(pm.run(*module)))
    return EXIT_FAILURE;

  checkEntry(*module, path, entry);
  HostOptions settings;
  settings.level = level;
  settings.isForExecutor = isSimulated;
  settings.sanitizedEntry = sanitize ? entry.getValue() : "";
  addRunnerSupport(settings);
  std::unique_ptr<HostProgram> program;
  stopIfFailed(HostProgram::compile(*module, settings).moveInto(program));

  ptx::Allocations allocations;
  ptx::Profile costs;
  Simulation simulation;
  simulation.chip = chip.getNumOccurrences() ? chip.getValue() : "";
  simulation.settings.allocations = sanitize ? &allocations : nullptr;
  simulation.settings.profile = profile ? &costs : nullptr;
  simulation.knownSizes = &program->knownSizes;
  simulation.hostPlaces = program->hostPlaces;
  if (seed.getNumOccurrences())
    simulation.settings.seed = seed;
  ProgressLine progress;
  auto showProgress = [&](StringRef kernel, uint64_t done, uint64_t all) {
    done == all ? progress.clear() : progress.show(kernel, done, all);
  };
  if (llvm::errs().is_displayed())
    simulation.settings.showProgress = showProgress;
  auto warn = [&](StringRef message) {
    std::fflush(stdout);
    progress.clear();
    llvm::WithColor::warning() << message << '\n';
  };
  simulation.warn = warn;
  Gpu gpu;
  gpu.repeats = repeats;
  if (!isSimulated)
    stopIfFailed(HostRun::guard(gpu, [] { InContext(); }));
  Device &chosen = isSimulated ? static_cast<Device &>(simulation) : gpu;

  reportFaults();
  stopIfFailed(program->start(entry, chosen));
  int32_t status = 0;
  void *results[] = {&status};
  stopIfFailed(program->run(entry, results, chosen));
  std::fflush(stdout);
  costs.print(llvm::outs());
  // An exit status has 8 bits, and 256 mismatches must not read as none.
  return status >= 0 && status < 256 ? status : 255;
}
