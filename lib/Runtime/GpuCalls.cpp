//===- GpuCalls.cpp - Those calls over CUDA's driver ----------------------===//

#include "Runtime/GpuCalls.h"
#include "Runtime/Driver.h"
#include "Runtime/HostPages.h"
#include "Runtime/TensorFields.h"
#include <algorithm>
#include <array>
#include <map>
#include <mutex>

using namespace mlir::layout::detail;

static DevicePointer toDevice(const void *pointer) {
  return reinterpret_cast<uintptr_t>(pointer);
}

namespace {
/// A module belongs to one context. Host code loads it before it chooses a
/// device, so it is loaded again on each device that launches from it.
struct Modules {
  struct Entry {
    std::string image;
    std::map<int, Handle> onDevices;
  };
  std::mutex mutex;
  /// By the handle on the first device.
  std::map<Handle, Entry> entries;
};
} // namespace

static Modules &getModules() {
  // Modules are unloaded while the program ends, so this is never destroyed.
  static Modules &modules = *new Modules;
  return modules;
}

static Handle loadImage(const void *image) {
  InContext driver;
  std::array<char, 4096> log{};
  int options[] = {JitErrorLog, JitErrorLogBytes};
  void *values[] = {log.data(), reinterpret_cast<void *>(log.size() - 1)};
  Handle module = nullptr;
  Status status =
      driver->loadModule.attempt(&module, image, 2, options, values);
  checkStatus(driver->loadModule.name, status, log.data());
  return module;
}

void *mgpuModuleLoad(const void *image, size_t bytes) {
  Handle module = loadImage(image);
  std::lock_guard<std::mutex> lock(getModules().mutex);
  if (const auto *text = static_cast<const char *>(image); module)
    getModules().entries[module] = {bytes ? std::string(text, bytes) : text,
                                    {{getChosenDevice(), module}}};
  return module;
}

void *mgpuModuleLoadJIT(const void *image, int level) {
  return mgpuModuleLoad(image, 0);
}

void mgpuModuleUnload(void *module) {
  std::unique_lock<std::mutex> lock(getModules().mutex);
  auto entry = getModules().entries.extract(module);
  lock.unlock();
  for (auto [device, own] :
       entry ? entry.mapped().onDevices
             : std::map<int, Handle>{{getChosenDevice(), module}}) {
    InContext driver(device);
    // A launch may still be running. If that fails, its stream tells of it.
    if (driver->waitForContext.function)
      driver->waitForContext.attempt();
    if (Status status = own ? driver->unloadModule.attempt(own) : 0;
        status != StatusDeinitialized)
      checkStatus(driver->unloadModule.name, status);
  }
}

void *mgpuModuleGetFunction(void *module, const char *name) {
  std::lock_guard<std::mutex> lock(getModules().mutex);
  if (auto found = getModules().entries.find(module);
      found != getModules().entries.end()) {
    Handle &own = found->second.onDevices[getChosenDevice()];
    module = own = own ? own : loadImage(found->second.image.c_str());
  }
  Handle function = nullptr;
  InContext()->getFunction(&function, module, name);
  return function;
}

void mgpuLaunchKernel(void *function, intptr_t gridX, intptr_t gridY,
                      intptr_t gridZ, intptr_t blockX, intptr_t blockY,
                      intptr_t blockZ, int32_t sharedBytes, void *stream,
                      void **arguments, void **extra, size_t count) {
  InContext driver;
  for (intptr_t size : {gridX, gridY, gridZ, blockX, blockY, blockZ})
    if (size < 0 || size > INT32_MAX)
      failRuntime("a kernel is launched with a size outside 0 to 2^31");
  // A kernel has to ask for more than 48 KiB, its static buffers included.
  // Another thread must not ask for less before this one has launched.
  static std::mutex mutex;
  std::unique_lock<std::mutex> lock(mutex, std::defer_lock);
  if (sharedBytes > 0) {
    lock.lock();
    driver->setFunctionAttribute(function, AttributeDynamicSharedBytes,
                                 sharedBytes);
  }
  driver->launch(function, gridX, gridY, gridZ, blockX, blockY, blockZ,
                 sharedBytes, stream, arguments, extra);
}

void mgpuLaunchClusterKernel() {
  failRuntime("launches with clusters are not supported");
}

void *mgpuStreamCreate() {
  Handle stream = nullptr;
  InContext()->createStream(&stream, StreamNonBlocking);
  return stream;
}

void mgpuStreamDestroy(void *stream) { InContext()->destroyStream(stream); }

void mgpuStreamSynchronize(void *stream) { InContext()->waitForStream(stream); }

void mgpuStreamWaitEvent(void *stream, void *event) {
  InContext()->makeStreamWait(stream, event, 0);
}

void *mgpuEventCreate() {
  Handle event = nullptr;
  InContext()->createEvent(&event, 0);
  return event;
}

void mgpuEventDestroy(void *event) { InContext()->destroyEvent(event); }

void mgpuEventSynchronize(void *event) { InContext()->waitForEvent(event); }

void mgpuEventRecord(void *event, void *stream) {
  InContext()->recordEvent(event, stream);
}

void *mgpuMemAlloc(uint64_t bytes, void *stream, bool isHostShared) {
  DevicePointer memory = 0;
  // The driver refuses a size of 0.
  if (isHostShared)
    InContext()->allocateManaged(&memory, std::max<uint64_t>(bytes, 1),
                                 MemoryAttachGlobal);
  else
    InContext()->allocate(&memory, std::max<uint64_t>(bytes, 1));
  return reinterpret_cast<void *>(memory);
}

void mgpuMemFree(void *memory, void *stream) {
  // Work on the stream may still use the memory.
  if (stream)
    mgpuStreamSynchronize(stream);
  InContext()->release(toDevice(memory));
}

void mgpuMemcpy(void *to, const void *from, size_t bytes, void *stream) {
  if (bytes > 0)
    InContext()->copy(toDevice(to), toDevice(from), bytes, stream);
}

void mgpuMemset16(void *to, uint16_t value, size_t count, void *stream) {
  if (count > 0)
    InContext()->fill16(toDevice(to), value, count, stream);
}

void mgpuMemset32(void *to, uint32_t value, size_t count, void *stream) {
  if (count > 0)
    InContext()->fill32(toDevice(to), value, count, stream);
}

void mgpuMemHostRegisterMemRef(int64_t rank, const LayoutMemRef *memref,
                               int64_t elementBytes) {
  auto [start, bytes] = findByteSpan(rank, *memref, elementBytes);
  InContext driver;
  unsigned flags =
      RegisterPortable | (isOnReadOnlyPage(start) ? RegisterReadOnly : 0);
  if (Status status =
          bytes ? driver->registerMemory.attempt(start, bytes, flags) : 0;
      status != StatusAlreadyRegistered)
    checkStatus(driver->registerMemory.name, status);
}

void mgpuMemHostUnregisterMemRef(int64_t rank, const LayoutMemRef *memref,
                                 int64_t elementBytes) {
  if (auto [start, bytes] = findByteSpan(rank, *memref, elementBytes);
      bytes > 0)
    InContext()->unregisterMemory(start);
}

void mgpuSetDefaultDevice(int32_t device) { chooseDevice(device); }

void *mgpuTensorMapEncodeTiledMemref(int64_t rank, const LayoutMemRef *memref,
                                     int64_t type, int64_t interleave,
                                     int64_t swizzle, int64_t promotion,
                                     int64_t fill, const int64_t *box) {
  using Bytes = std::array<char, 128>;
  InContext driver;
  TensorFields fields(rank, *memref, type, box);
  if (!fields.isContiguous)
    failRuntime(TensorFields::notContiguous);
  alignas(128) Bytes map{};
  driver->encodeTensorMap(map.data(), type, rank, fields.address,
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
