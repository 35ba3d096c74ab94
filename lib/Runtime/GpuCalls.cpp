//===- GpuCalls.cpp - Those calls over CUDA's driver ----------------------===//

#include "Runtime/GpuCalls.h"
#include "Runtime/Driver.h"
#include "Runtime/TensorFields.h"
#include <algorithm>
#include <array>
#include <map>
#include <mutex>

using namespace mlir::layout::detail;

static DevicePointer toDevice(const void *pointer) {
  return reinterpret_cast<uintptr_t>(pointer);
}

/// The first byte of the elements of `memref`, and how far they reach.
static std::pair<char *, size_t>
findSpan(int64_t rank, const LayoutMemRef &memref, int64_t elementBytes) {
  int64_t first = memref.offset, last = memref.offset;
  for (int64_t k = 0; k < rank; ++k) {
    int64_t size = memref.getSizes()[k], stride = memref.getSizes()[rank + k];
    if (size == 0)
      return {nullptr, 0};
    (stride < 0 ? first : last) += (size - 1) * stride;
  }
  return {memref.aligned + first * elementBytes,
          (last - first + 1) * elementBytes};
}

void *mgpuModuleLoad(const void *image, size_t bytes) {
  const Driver &driver = useDriver();
  std::array<char, 4096> log{};
  int options[] = {JitErrorLog, JitErrorLogBytes};
  void *values[] = {log.data(), reinterpret_cast<void *>(log.size() - 1)};
  Handle module = nullptr;
  Status status = driver.loadModule.attempt(&module, image, 2, options, values);
  checkStatus(driver.loadModule.name, status, log.data());
  return module;
}

void *mgpuModuleLoadJIT(const void *image, int level) {
  return mgpuModuleLoad(image, 0);
}

void mgpuModuleUnload(void *module) {
  const Driver &driver = useDriver();
  // A launch may still be running. If that fails, its stream tells of it.
  if (driver.waitForContext.function)
    driver.waitForContext.attempt();
  if (Status status = driver.unloadModule.attempt(module);
      status != StatusDeinitialized)
    checkStatus(driver.unloadModule.name, status);
}

void *mgpuModuleGetFunction(void *module, const char *name) {
  Handle function = nullptr;
  useDriver().getFunction(&function, module, name);
  return function;
}

void mgpuLaunchKernel(void *function, intptr_t gridX, intptr_t gridY,
                      intptr_t gridZ, intptr_t blockX, intptr_t blockY,
                      intptr_t blockZ, int32_t sharedBytes, void *stream,
                      void **arguments, void **extra, size_t count) {
  const Driver &driver = useDriver();
  for (intptr_t size : {gridX, gridY, gridZ, blockX, blockY, blockZ})
    if (size < 0 || size > INT32_MAX)
      failRuntime("a kernel is launched with a size outside 0 to 2^31");
  // A kernel has to ask for more than 48 KiB, its static buffers included.
  // Another thread must not ask for less before this one has launched.
  static std::mutex mutex;
  std::unique_lock<std::mutex> lock(mutex, std::defer_lock);
  if (sharedBytes > 0) {
    lock.lock();
    driver.setFunctionAttribute(function, AttributeDynamicSharedBytes,
                                sharedBytes);
  }
  driver.launch(function, gridX, gridY, gridZ, blockX, blockY, blockZ,
                sharedBytes, stream, arguments, extra);
}

void mgpuLaunchClusterKernel() {
  failRuntime("launches with clusters are not supported");
}

void *mgpuStreamCreate() {
  Handle stream = nullptr;
  useDriver().createStream(&stream, StreamNonBlocking);
  return stream;
}

void mgpuStreamDestroy(void *stream) { useDriver().destroyStream(stream); }

void mgpuStreamSynchronize(void *stream) { useDriver().waitForStream(stream); }

void mgpuStreamWaitEvent(void *stream, void *event) {
  useDriver().makeStreamWait(stream, event, 0);
}

void *mgpuEventCreate() {
  Handle event = nullptr;
  useDriver().createEvent(&event, 0);
  return event;
}

void mgpuEventDestroy(void *event) { useDriver().destroyEvent(event); }

void mgpuEventSynchronize(void *event) { useDriver().waitForEvent(event); }

void mgpuEventRecord(void *event, void *stream) {
  useDriver().recordEvent(event, stream);
}

void *mgpuMemAlloc(uint64_t bytes, void *stream, bool isHostShared) {
  DevicePointer memory = 0;
  // The driver refuses a size of 0.
  if (isHostShared)
    useDriver().allocateManaged(&memory, std::max<uint64_t>(bytes, 1),
                                MemoryAttachGlobal);
  else
    useDriver().allocate(&memory, std::max<uint64_t>(bytes, 1));
  return reinterpret_cast<void *>(memory);
}

void mgpuMemFree(void *memory, void *stream) {
  // Work on the stream may still use the memory.
  if (stream)
    mgpuStreamSynchronize(stream);
  useDriver().release(toDevice(memory));
}

void mgpuMemcpy(void *to, const void *from, size_t bytes, void *stream) {
  if (bytes > 0)
    useDriver().copy(toDevice(to), toDevice(from), bytes, stream);
}

void mgpuMemset16(void *to, uint16_t value, size_t count, void *stream) {
  if (count > 0)
    useDriver().fill16(toDevice(to), value, count, stream);
}

void mgpuMemset32(void *to, uint32_t value, size_t count, void *stream) {
  if (count > 0)
    useDriver().fill32(toDevice(to), value, count, stream);
}

void mgpuMemHostRegisterMemRef(int64_t rank, const LayoutMemRef *memref,
                               int64_t elementBytes) {
  auto [start, bytes] = findSpan(rank, *memref, elementBytes);
  const Driver &driver = useDriver();
  if (Status status =
          bytes ? driver.registerMemory.attempt(start, bytes, 0) : 0;
      status != StatusAlreadyRegistered)
    checkStatus(driver.registerMemory.name, status);
}

void mgpuMemHostUnregisterMemRef(int64_t rank, const LayoutMemRef *memref,
                                 int64_t elementBytes) {
  if (auto [start, bytes] = findSpan(rank, *memref, elementBytes); bytes > 0)
    useDriver().unregisterMemory(start);
}

void mgpuSetDefaultDevice(int32_t device) { chooseDevice(device); }

void *mgpuTensorMapEncodeTiledMemref(int64_t rank, const LayoutMemRef *memref,
                                     int64_t type, int64_t interleave,
                                     int64_t swizzle, int64_t promotion,
                                     int64_t fill, const int64_t *box) {
  using Bytes = std::array<char, 128>;
  const Driver &driver = useDriver();
  TensorFields fields(rank, *memref, type, box);
  if (!fields.isContiguous)
    failRuntime(TensorFields::notContiguous);
  alignas(128) Bytes map{};
  driver.encodeTensorMap(map.data(), type, rank, fields.address,
                         fields.sizes.data(), fields.strides.data(),
                         fields.box.data(), fields.steps.data(), interleave,
                         swizzle, promotion, fill);

  // Nothing frees a map, so one that is made again takes no more memory.
  static auto &maps = *new std::map<std::pair<int, Bytes>, void *>;
  static std::mutex mutex;
  std::lock_guard<std::mutex> lock(mutex);
  void *&onDevice = maps[{getChosenDevice(), map}];
  if (!onDevice) {
    void *stream = mgpuStreamCreate();
    onDevice = mgpuMemAlloc(map.size(), stream, /*isHostShared=*/false);
    mgpuMemcpy(onDevice, map.data(), map.size(), stream);
    mgpuStreamSynchronize(stream);
    mgpuStreamDestroy(stream);
  }
  return onDevice;
}
