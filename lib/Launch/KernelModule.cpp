//===- KernelModule.cpp - Compiling and launching kernels -----------------===//

#include "layout/Launch/KernelModule.h"
#include "Launch/Arguments.h"
#include "Launch/Gpu.h"
#include "Launch/HostProgram.h"
#include "Launch/Sources.h"
#include "Runtime/Driver.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "llvm/ADT/ScopeExit.h"
#include <cstdio>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

struct KernelModule::State {
  std::string source, name, options;
  std::vector<KernelSignature> signatures;
  std::vector<Launcher> launchers;
  std::vector<std::string> remarks;
  std::unique_ptr<HostProgram> program;

  llvm::Error compile();
  llvm::Error emit(StringRef format, std::vector<std::string> &objects) const;
};

KernelModule::KernelModule() : state(std::make_unique<State>()) {}
KernelModule::~KernelModule() = default;

ArrayRef<KernelSignature> KernelModule::getKernels() const {
  return state->signatures;
}
ArrayRef<std::string> KernelModule::getRemarks() const {
  return state->remarks;
}

llvm::Error KernelModule::State::compile() {
  Source input(source, name, options);
  if (!input.module)
    return input.takeError();
  keepOnlyKernels(*input.module);
  if (failed(input.checkKernels()) ||
      failed(addLaunchers(
          *input.module, [&](Location loc) { return input.findName(loc); },
          signatures, launchers)) ||
      failed(input.lower("nvvm")))
    return input.takeError();

  HostOptions settings;
  // Unoptimized code would call a library to pass on a small float.
  settings.level = 1;
  settings.toolkit = input.options.toolkit;
  settings.keepsMessages = true;
  if (llvm::Error error =
          HostProgram::compile(*input.module, settings).moveInto(program))
    return input.takeError(llvm::toString(std::move(error)));
  remarks = std::move(input.remarks);
  Simulation host;
  auto first = llvm::find_if(
      launchers, [](const Launcher &own) { return !own.function.empty(); });
  return first == launchers.end() ? llvm::Error::success()
                                  : program->start(first->function, host);
}

llvm::Error KernelModule::State::emit(StringRef format,
                                      std::vector<std::string> &objects) const {
  Source input(source, name, options);
  keepOnlyKernels(*input.module);
  if (failed(input.lower(format)))
    return input.takeError();
  input.module->walk([&](gpu::BinaryOp binary) {
    objects.push_back(
        cast<gpu::ObjectAttr>(binary.getObjects()[0]).getObject().str());
  });
  return llvm::Error::success();
}

llvm::Expected<std::unique_ptr<KernelModule>>
KernelModule::compile(StringRef source, StringRef name, StringRef options) {
  std::unique_ptr<KernelModule> result(new KernelModule);
  State &state = *result->state;
  state.source = source;
  state.name = name;
  state.options = options;
  if (llvm::Error error =
          runWithStackFor(source, [&] { return state.compile(); }))
    return error;
  return result;
}

llvm::Expected<std::vector<std::string>>
KernelModule::emit(StringRef format) const {
  if (format != "ptx" && format != "cubin")
    return llvm::createStringError("the formats are ptx and cubin");
  std::vector<std::string> objects;
  if (llvm::Error error = runWithStackFor(
          state->source, [&] { return state->emit(format, objects); }))
    return error;
  return objects;
}

/// Makes the device that all arrays are on the thread's own.
static void chooseDeviceOf(ArrayRef<KernelArgument> arguments) {
  const Driver *driver = startDriver();
  std::optional<int> chosen;
  for (const KernelArgument &argument : arguments) {
    const auto *array = std::get_if<ArrayArgument>(&argument);
    if (!driver || !array || llvm::is_contained(array->shape, 0))
      continue;
    int device = 0;
    checkStatus(driver->describePointer.name,
                driver->describePointer.attempt(
                    &device, PointerDeviceOrdinal,
                    reinterpret_cast<uintptr_t>(array->data)),
                "an array is not in memory that CUDA knows");
    if (chosen.value_or(device) != device)
      failRuntime("the arrays are on different GPUs");
    chosen = device;
  }
  chooseDevice(chosen.value_or(0));
}

static llvm::Error launchOnGpu(function_ref<llvm::Error(Device &)> start,
                               ArrayRef<KernelArgument> arguments,
                               const LaunchOptions &options) {
  if (options.sanitize || options.profile || options.seed)
    return llvm::createStringError("sanitize, profile and seed are for the "
                                   "executor, so they need host arrays");
  Gpu gpu;
  void *stream = options.stream.value_or(nullptr);
  gpu.givenStream = stream;
  llvm::scope_exit restore([own = getChosenDevice()] { chooseDevice(own); });
  return HostRun::guard(gpu, [&] {
    chooseDeviceOf(arguments);
    for (void *other : options.waitsFor)
      mgpuStreamSynchronize(other);
    if (hasRuntimeFailed())
      return;
    if (llvm::Error error = start(gpu))
      failRuntime(llvm::toString(std::move(error)));
    else if (!options.stream)
      mgpuStreamSynchronize(stream);
  });
}

llvm::Expected<std::vector<LineProfile>>
KernelModule::launch(size_t kernel, ArrayRef<KernelArgument> arguments,
                     const LaunchOptions &options) const {
  if (kernel >= state->launchers.size())
    return llvm::createStringError("there is no kernel with this number");
  const Launcher &launcher = state->launchers[kernel];
  llvm::Expected<PackedArguments> packed =
      packArguments(state->signatures[kernel], launcher, arguments, options);
  if (!packed)
    return packed.takeError();
  auto pointers = llvm::map_to_vector(
      packed->words, [](int64_t &word) -> void * { return &word; });
  auto start = [&](Device &device) {
    return state->program->run(launcher.function, pointers.data(), device);
  };
  std::vector<LineProfile> lines;
  if (packed->isOnGpu) {
    if (llvm::Error error = launchOnGpu(start, arguments, options))
      return error;
    return lines;
  }
  if (options.stream)
    return llvm::createStringError("a stream needs arrays on a GPU");

  ptx::Profile profile;
  Simulation host;
  host.settings.allocations = &packed->allocations;
  auto findObjection = [&](uint64_t address, uint64_t bytes) {
    return packed->findObjectionToWrite(address, bytes);
  };
  if (packed->restrictsWrites())
    host.settings.findObjectionToWrite = findObjection;
  host.settings.findsRaces = options.sanitize;
  host.settings.profile = options.profile ? &profile : nullptr;
  host.settings.seed = options.seed;
  host.warn = options.warn;
  host.settings.findInterruption = options.findInterruption;
  llvm::Error error = start(host);
  std::fflush(stdout);
  if (error)
    return error;
  for (const auto &own : llvm::make_second_range(profile.kernels))
    for (const auto &[place, costs] : own)
      lines.push_back({place.first, place.second, costs.instructions,
                       costs.ways, costs.extraPasses, costs.sectors});
  return lines;
}
