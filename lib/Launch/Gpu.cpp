//===- Gpu.cpp - Running kernels through the driver -----------------------===//

#include "Launch/Gpu.h"
#include "Runtime/Driver.h"
#include "Runtime/HostPages.h"
#include "llvm/ADT/STLExtras.h"
#include <cstdio>
#include <cstdlib>

using namespace mlir::layout;
using namespace mlir::layout::detail;

void *Gpu::allocate(uint64_t bytes, void *stream, bool isHostShared) {
  void *memory = mgpuMemAlloc(bytes, stream, isHostShared);
  allocations.add(memory, bytes);
  return memory;
}

void *Gpu::allocateOnHost(uint64_t alignment, uint64_t bytes) {
  if (alignment > 256)
    failRuntime("managed memory is aligned to 256 bytes, not " +
                std::to_string(alignment));
  return allocate(bytes, nullptr, /*isHostShared=*/true);
}

void Gpu::release(void *memory, void *stream) {
  allocations.remove(memory);
  mgpuMemFree(memory, stream);
}

void Gpu::releaseOnHost(void *memory) {
  if (allocations.getSizes().count(reinterpret_cast<uintptr_t>(memory)))
    release(memory, nullptr);
  else
    std::free(memory);
}

/// Managed memory needs no registering, and the driver refuses it.
void Gpu::registerMemory(int64_t rank, const LayoutMemRef *memref,
                         int64_t elementBytes) {
  if (allocations.contains(reinterpret_cast<uintptr_t>(memref->aligned), 0))
    return;
  mgpuMemHostRegisterMemRef(rank, memref, elementBytes);
  if (auto [start, bytes] = findByteSpan(rank, *memref, elementBytes);
      bytes > 0 && !isOnReadOnlyPage(start) &&
      !registered.contains(reinterpret_cast<uintptr_t>(start), bytes))
    registered.add(start, bytes);
}

void Gpu::unregisterMemory(int64_t rank, const LayoutMemRef *memref,
                           int64_t elementBytes) {
  if (allocations.contains(reinterpret_cast<uintptr_t>(memref->aligned), 0))
    return;
  mgpuMemHostUnregisterMemRef(rank, memref, elementBytes);
  registered.remove(findByteSpan(rank, *memref, elementBytes).first);
}

void *Gpu::createStream() {
  return givenStream ? *givenStream : mgpuStreamCreate();
}

void Gpu::waitForStream(void *stream) {
  if (!givenStream)
    mgpuStreamSynchronize(stream);
}

void Gpu::destroyStream(void *stream) {
  if (!givenStream)
    mgpuStreamDestroy(stream);
}

/// Each run starts from the same memory, so the last leaves what one would.
void Gpu::timeRuns(const LaunchCall &call, llvm::function_ref<void()> start) {
  void *stream = call.stream;
  std::vector<std::tuple<void *, void *, uint64_t>> copies;
  // A stack buffer may still be registered when its function has returned.
  constexpr uint64_t deepestStack = 64 << 20;
  auto top = reinterpret_cast<uintptr_t>(&call);
  auto all =
      llvm::to_vector_of<std::pair<uint64_t, uint64_t>>(allocations.getSizes());
  for (auto own : registered.getSizes())
    if (top - own.first > deepestStack)
      all.push_back(own);
  for (auto [address, bytes] : all) {
    auto *memory = reinterpret_cast<void *>(address);
    copies.emplace_back(
        memory, mgpuMemAlloc(bytes, stream, /*isHostShared=*/false), bytes);
    mgpuMemcpy(std::get<1>(copies.back()), memory, bytes, stream);
  }
  // The first run also moves managed pages and loads the code.
  start();
  void *before = mgpuEventCreate(), *after = mgpuEventCreate();
  std::vector<float> times(repeats);
  for (float &milliseconds : times) {
    for (auto [memory, copy, bytes] : copies)
      mgpuMemcpy(memory, copy, bytes, stream);
    mgpuEventRecord(before, stream);
    start();
    mgpuEventRecord(after, stream);
    mgpuEventSynchronize(after);
    InContext()->measureEvents(&milliseconds, before, after);
  }
  for (void *event : {before, after})
    mgpuEventDestroy(event);
  for (auto [memory, copy, bytes] : copies)
    mgpuMemFree(copy, stream);
  if (hasRuntimeFailed())
    return;
  llvm::sort(times);
  std::printf("@%s: median %.4f ms, least %.4f ms, of %u runs\n",
              call.kernel.name.c_str(), times[repeats / 2], times.front(),
              repeats);
}

static void *loadOnGpu(const ImageKernel &kernel) {
  DeviceImage &binary = *kernel.binary;
  std::lock_guard<std::mutex> lock(binary.mutex);
  if (!binary.onGpu)
    binary.onGpu = mgpuModuleLoad(binary.image.c_str(), binary.image.size());
  return mgpuModuleGetFunction(binary.onGpu, kernel.name.c_str());
}

void Gpu::launch(const LaunchCall &call) {
  void *function = loadOnGpu(call.kernel);
  auto start = [&] {
    mgpuLaunchKernel(function, call.grid[0], call.grid[1], call.grid[2],
                     call.block[0], call.block[1], call.block[2],
                     call.sharedBytes, call.stream, call.arguments.data(),
                     nullptr, call.arguments.size());
  };
  if (repeats > 0)
    timeRuns(call, start);
  else
    start();
}
