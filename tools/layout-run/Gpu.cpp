//===- Gpu.cpp - Running a program on a GPU -------------------------------===//
//
// What host code allocates is managed memory, so that a program which hands a
// `memref.alloc` to a kernel runs here as it does in the simulation.
//
//===----------------------------------------------------------------------===//

#include "Runtime/Driver.h"
#include "Runtime/GpuCalls.h"
#include "Runtimes.h"
#include "llvm/ADT/STLExtras.h"
#include <cstdio>
#include <cstdlib>

using namespace mlir::layout;
using namespace mlir::layout::detail;

static unsigned repeats = 0;
/// All that kernels may change, in managed memory or on the device.
static ptx::Allocations allocations;
static std::map<void *, std::string> kernelNames;

static void *allocateOnDevice(uint64_t bytes, void *stream, bool isHostShared) {
  void *memory = mgpuMemAlloc(bytes, stream, isHostShared);
  allocations.add(memory, bytes);
  return memory;
}

static void *allocateOnHost(uint64_t bytes) {
  return allocateOnDevice(bytes, nullptr, /*isHostShared=*/true);
}

static void *allocateAligned(uint64_t alignment, uint64_t bytes) {
  if (alignment > 256)
    stop("managed memory is aligned to 256 bytes, not " +
         llvm::Twine(alignment));
  return allocateOnHost(bytes);
}

static void releaseOnDevice(void *memory, void *stream) {
  allocations.remove(memory);
  mgpuMemFree(memory, stream);
}

static void releaseOnHost(void *memory) {
  if (allocations.getSizes().count(reinterpret_cast<uintptr_t>(memory)))
    releaseOnDevice(memory, nullptr);
  else
    std::free(memory);
}

/// Managed memory needs no registering, and the driver refuses it.
template <decltype(mgpuMemHostRegisterMemRef) *Call>
static void unlessManaged(int64_t rank, const LayoutMemRef *memref,
                          int64_t elementBytes) {
  if (!allocations.contains(reinterpret_cast<uintptr_t>(memref->aligned), 0))
    Call(rank, memref, elementBytes);
}

static void *findKernel(void *module, const char *name) {
  void *function = mgpuModuleGetFunction(module, name);
  kernelNames[function] = name;
  return function;
}

/// Each run starts from the same memory, so the last leaves what one would.
static void timeRuns(void *function, void *stream,
                     llvm::function_ref<void()> launch) {
  std::vector<std::tuple<void *, void *, uint64_t>> copies;
  for (auto [address, bytes] : allocations.getSizes()) {
    auto *memory = reinterpret_cast<void *>(address);
    copies.emplace_back(
        memory, mgpuMemAlloc(bytes, stream, /*isHostShared=*/false), bytes);
    mgpuMemcpy(std::get<1>(copies.back()), memory, bytes, stream);
  }
  // The first run also moves managed pages and loads the code.
  launch();
  void *before = mgpuEventCreate(), *after = mgpuEventCreate();
  std::vector<float> times(repeats);
  for (float &milliseconds : times) {
    for (auto [memory, copy, bytes] : copies)
      mgpuMemcpy(memory, copy, bytes, stream);
    mgpuEventRecord(before, stream);
    launch();
    mgpuEventRecord(after, stream);
    mgpuEventSynchronize(after);
    useDriver().measureEvents(&milliseconds, before, after);
  }
  for (void *event : {before, after})
    mgpuEventDestroy(event);
  for (auto [memory, copy, bytes] : copies)
    mgpuMemFree(copy, stream);
  llvm::sort(times);
  std::printf("@%s: median %.4f ms, least %.4f ms, of %u runs\n",
              kernelNames[function].c_str(), times[repeats / 2], times.front(),
              repeats);
}

static void launchKernel(void *function, intptr_t gridX, intptr_t gridY,
                         intptr_t gridZ, intptr_t blockX, intptr_t blockY,
                         intptr_t blockZ, int32_t sharedBytes, void *stream,
                         void **arguments, void **extra, size_t count) {
  auto launch = [&] {
    mgpuLaunchKernel(function, gridX, gridY, gridZ, blockX, blockY, blockZ,
                     sharedBytes, stream, arguments, extra, count);
  };
  if (repeats > 0)
    timeRuns(function, stream, launch);
  else
    launch();
}

Symbols mlir::layout::detail::useGpu(unsigned timesEach) {
  repeats = timesEach;
  useDriver();
#define LAYOUT_AS_IT_IS(name)                                                  \
  {                                                                            \
    #name, toAddress(name)                                                     \
  }
  return {{"malloc", toAddress(allocateOnHost)},
          {"aligned_alloc", toAddress(allocateAligned)},
          {"free", toAddress(releaseOnHost)},
          {"mgpuMemAlloc", toAddress(allocateOnDevice)},
          {"mgpuMemFree", toAddress(releaseOnDevice)},
          {"mgpuMemHostRegisterMemRef",
           toAddress(unlessManaged<mgpuMemHostRegisterMemRef>)},
          {"mgpuMemHostUnregisterMemRef",
           toAddress(unlessManaged<mgpuMemHostUnregisterMemRef>)},
          {"mgpuModuleGetFunction", toAddress(findKernel)},
          {"mgpuLaunchKernel", toAddress(launchKernel)},
          LAYOUT_AS_IT_IS(mgpuModuleLoad),
          LAYOUT_AS_IT_IS(mgpuModuleLoadJIT),
          LAYOUT_AS_IT_IS(mgpuModuleUnload),
          LAYOUT_AS_IT_IS(mgpuLaunchClusterKernel),
          LAYOUT_AS_IT_IS(mgpuStreamCreate),
          LAYOUT_AS_IT_IS(mgpuStreamDestroy),
          LAYOUT_AS_IT_IS(mgpuStreamSynchronize),
          LAYOUT_AS_IT_IS(mgpuStreamWaitEvent),
          LAYOUT_AS_IT_IS(mgpuEventCreate),
          LAYOUT_AS_IT_IS(mgpuEventDestroy),
          LAYOUT_AS_IT_IS(mgpuEventSynchronize),
          LAYOUT_AS_IT_IS(mgpuEventRecord),
          LAYOUT_AS_IT_IS(mgpuTensorMapEncodeTiledMemref),
          LAYOUT_AS_IT_IS(mgpuMemcpy),
          LAYOUT_AS_IT_IS(mgpuMemset16),
          LAYOUT_AS_IT_IS(mgpuMemset32),
          LAYOUT_AS_IT_IS(mgpuSetDefaultDevice)};
#undef LAYOUT_AS_IT_IS
}
