//===- Run.cpp - One call of compiled host code ---------------------------===//

#include "Launch/Run.h"
#include "Launch/HostMemory.h"
#include "Runtime/Driver.h"
#include "llvm/Support/MathExtras.h"
#include "llvm/Support/SaveAndRestore.h"
#include <cstring>

using namespace mlir::layout::detail;

static thread_local HostRun *currentRun = nullptr;

HostRun &HostRun::get() {
  if (!currentRun)
    llvm::reportFatalUsageError(
        "the GPU runtime is called from a thread that Layout::Launch did not "
        "start; link Layout::CudaRuntime for that");
  return *currentRun;
}

llvm::Error HostRun::guard(Device &device, llvm::function_ref<void()> work) {
  // A local variable that changes after setjmp would have no certain value.
  const auto run = std::make_unique<HostRun>();
  run->device = &device;
  llvm::SaveAndRestore current(currentRun, run.get());
  if (setjmp(run->exit) == 0)
    work();
  return run->failure ? llvm::createStringError(*run->failure)
                      : llvm::Error::success();
}

void HostRun::leaveIfFailed() {
  if (failure)
    std::longjmp(exit, 1);
}

void mlir::layout::detail::failRuntime(const std::string &message) {
  if (!hasRuntimeFailed())
    HostRun::get().failure = message;
}

bool mlir::layout::detail::hasRuntimeFailed() {
  return HostRun::get().failure.has_value();
}

//===----------------------------------------------------------------------===//
// What host code calls
//===----------------------------------------------------------------------===//

static Device &getDevice() { return *HostRun::get().device; }

namespace {
/// Calls `Function`, and then does not return if that has failed.
template <auto Function>
struct Guarded;

template <typename Result, typename... Parameters,
          Result (*Function)(Parameters...)>
struct Guarded<Function> {
  static void *call(Parameters... arguments) {
    void *result = nullptr;
    if constexpr (std::is_void_v<Result>)
      Function(arguments...);
    else
      result = Function(arguments...);
    HostRun::get().leaveIfFailed();
    return result;
  }
  /// On the host all work is done when it is asked for.
  static void *callOnGpu(Parameters... arguments) {
    return getDevice().isGpu() ? call(arguments...) : nullptr;
  }
};

template <auto Member>
struct OfDevice;

template <typename Result, typename... Parameters,
          Result (Device::*Member)(Parameters...)>
struct OfDevice<Member> {
  static Result call(Parameters... arguments) {
    return (getDevice().*Member)(arguments...);
  }
};
} // namespace

template <auto Function>
static void *guarded() {
  return toAddress(Guarded<Function>::call);
}
template <auto Function>
static void *onGpuOnly() {
  return toAddress(Guarded<Function>::callOnGpu);
}
template <auto Member>
static void *ofDevice() {
  return guarded<OfDevice<Member>::call>();
}

static void *loadBinary(const char *image, size_t bytes) {
  auto *binary = new DeviceImage;
  binary->image.assign(image, bytes);
  return binary;
}

static void *loadAssembly(const char *text) {
  return loadBinary(text, std::strlen(text));
}

static void unloadBinary(DeviceImage *binary) {
  if (binary->onGpu)
    mgpuModuleUnload(binary->onGpu);
  delete binary;
}

static void *findKernel(DeviceImage *binary, const char *name) {
  std::lock_guard<std::mutex> lock(binary->mutex);
  return &binary->kernels.try_emplace(name, ImageKernel{binary, name})
              .first->second;
}

static void launchKernel(const ImageKernel *kernel, int64_t gridX,
                         int64_t gridY, int64_t gridZ, int64_t blockX,
                         int64_t blockY, int64_t blockZ, int32_t sharedBytes,
                         void *stream, void **arguments, void ** /*extra*/,
                         size_t count) {
  getDevice().launch({*kernel,
                      {gridX, gridY, gridZ},
                      {blockX, blockY, blockZ},
                      sharedBytes,
                      stream,
                      {arguments, count}});
}

static void refuseClusters() {
  if (getDevice().isGpu())
    mgpuLaunchClusterKernel();
  else
    failRuntime("a kernel is launched with clusters, which are not modelled");
}

static void *allocateOnHost(uint64_t bytes) {
  return getDevice().allocateOnHost(16, bytes);
}

/// LLVM makes this of a `malloc` that is filled with zeros.
static void *allocateZeros(uint64_t count, uint64_t each) {
  uint64_t bytes = llvm::SaturatingMultiply(count, each);
  void *memory = allocateOnHost(bytes);
  return memory ? std::memset(memory, 0, bytes) : nullptr;
}

static void copyBytes(void *to, const void *from, size_t bytes, void *stream) {
  if (getDevice().isGpu())
    mgpuMemcpy(to, from, bytes, stream);
  else
    std::memmove(to, from, bytes);
}

template <typename T, auto OnGpu>
static void fillWords(T *to, T value, size_t count, void *stream) {
  if (getDevice().isGpu())
    OnGpu(to, value, count, stream);
  else
    std::fill_n(to, count, value);
}

static void keepWords(const char *message) {
  HostRun::get().lastWords = message;
}

static void abortRun() {
  llvm::StringRef words = llvm::StringRef(HostRun::get().lastWords).trim();
  failRuntime(words.empty() ? "a run-time check failed" : words.str());
}

Symbols mlir::layout::detail::getRuntimeSymbols(bool keepsMessages) {
  Symbols symbols = {
      {"abort", guarded<abortRun>()},
      {"malloc", guarded<allocateOnHost>()},
      {"calloc", guarded<allocateZeros>()},
      {"aligned_alloc", ofDevice<&Device::allocateOnHost>()},
      {"free", ofDevice<&Device::releaseOnHost>()},
      {noteMemoryName, ofDevice<&Device::noteMemory>()},
      {noteAccessName, ofDevice<&Device::noteAccess>()},
      {"mgpuModuleLoad", toAddress(loadBinary)},
      {"mgpuModuleLoadJIT", toAddress(loadAssembly)},
      {"mgpuModuleUnload", toAddress(unloadBinary)},
      {"mgpuModuleGetFunction", toAddress(findKernel)},
      {"mgpuLaunchKernel", guarded<launchKernel>()},
      {"mgpuLaunchClusterKernel", guarded<refuseClusters>()},
      {"mgpuMemAlloc", ofDevice<&Device::allocate>()},
      {"mgpuMemFree", ofDevice<&Device::release>()},
      {"mgpuTensorMapEncodeTiledMemref", ofDevice<&Device::encodeTensorMap>()},
      {"mgpuMemcpy", guarded<copyBytes>()},
      {"mgpuMemset16", guarded<fillWords<uint16_t, mgpuMemset16>>()},
      {"mgpuMemset32", guarded<fillWords<uint32_t, mgpuMemset32>>()},
      {"mgpuStreamCreate", ofDevice<&Device::createStream>()},
      {"mgpuStreamSynchronize", ofDevice<&Device::waitForStream>()},
      {"mgpuStreamDestroy", ofDevice<&Device::destroyStream>()},
      {"mgpuStreamWaitEvent", onGpuOnly<mgpuStreamWaitEvent>()},
      {"mgpuEventCreate", onGpuOnly<mgpuEventCreate>()},
      {"mgpuEventDestroy", onGpuOnly<mgpuEventDestroy>()},
      {"mgpuEventSynchronize", ofDevice<&Device::waitForEvent>()},
      {"mgpuEventRecord", onGpuOnly<mgpuEventRecord>()},
      {"mgpuSetDefaultDevice", onGpuOnly<mgpuSetDefaultDevice>()},
      {"mgpuMemHostRegisterMemRef", ofDevice<&Device::registerMemory>()},
      {"mgpuMemHostUnregisterMemRef", ofDevice<&Device::unregisterMemory>()}};
  if (keepsMessages)
    symbols.emplace_back("puts", toAddress(keepWords));
  return symbols;
}
