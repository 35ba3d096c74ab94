//===- driver.cpp - A stand-in for the CUDA driver ------------------------===//
//
// It executes PTX, and refuses what the documentation of each call rules out.
// Work on a stream is only done when it is waited for.
//
//===----------------------------------------------------------------------===//

#include "Ptx/Loading/LoadedModule.h"
#include "Ptx/Machine/TensorMap.h"
#include "llvm/Support/MathExtras.h"
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <set>
#include <unistd.h>

namespace ptx = mlir::layout::ptx;
using llvm::Expected;
using ptx::Allocations, ptx::LoadedModule, ptx::Program, ptx::TensorMap;

namespace {
enum Status {
  Success,
  InvalidValue,
  NotInitialized = 3,
  InvalidDevice = 101,
  InvalidContext = 201,
  InvalidPtx = 218,
  InvalidHandle = 400,
  NotFound = 500,
  NotReady = 600,
  LaunchFailed = 719
};
using Pointer = unsigned long long;

struct Stream {
  std::vector<std::function<bool()>> work;
};
struct Event {
  Stream *stream = nullptr;
  /// In launches.
  int time = -1;
};

bool isInitialized = false;
/// It has two devices, with one context each.
std::array<char, 2> contexts;
thread_local void *context = nullptr;
int launches = 0;
// Modules are unloaded while the program ends, so these are never destroyed.
auto &allocations = *new Allocations;
/// With the context that each belongs to.
auto &handles = *new std::map<const void *, void *>;
auto &streams = *new std::set<Stream *>;
auto &sharedLimits = *new std::map<const Program *, unsigned>;
} // namespace

static Status check(std::initializer_list<const void *> used = {}) {
  if (!context)
    return isInitialized ? InvalidContext : NotInitialized;
  return llvm::all_of(used,
                      [](const void *handle) { return handles.count(handle); })
             ? Success
             : InvalidHandle;
}

static bool isInContext(const void *handle) {
  return handles.count(handle) && handles[handle] == context;
}

template <typename T>
static Status create(T **handle) {
  handles[ *handle = new T] = context;
  return check();
}

template <typename T>
static Status destroy(T *handle) {
  if (Status status = check({handle}))
    return status;
  handles.erase(handle);
  delete handle;
  return Success;
}

/// The handles 0 and 1 name the legacy default stream.
static Stream *resolve(Stream *stream) {
  static std::array<Stream *, 2> defaults;
  if (reinterpret_cast<uintptr_t>(stream) > 1)
    return stream;
  Stream *&legacy = defaults[context == &contexts[1]];
  if (!legacy)
    create(&legacy);
  return legacy;
}

static Status enqueue(Stream *stream, std::function<bool()> work) {
  stream = resolve(stream);
  if (Status status = check({stream}))
    return status;
  stream->work.push_back(std::move(work));
  return Success;
}

static Status finish(Stream *stream) {
  stream = resolve(stream);
  if (Status status = check({stream}))
    return status;
  return llvm::all_of(std::exchange(stream->work, {}),
                      [](auto &work) { return work(); })
             ? Success
             : LaunchFailed;
}

template <typename T>
static Status fill(Pointer to, T value, size_t count, Stream *stream) {
  if (to % sizeof(T) != 0 || !allocations.contains(to, count * sizeof(T)))
    return InvalidValue;
  return enqueue(stream, [=] {
    return std::fill_n(reinterpret_cast<T *>(to), count, value) != nullptr;
  });
}

/// Linux refuses to read into a page that cannot be written.
static bool isWritable(void *memory) {
  int ends[2];
  if (pipe(ends) != 0)
    std::abort();
  bool isWritten =
      write(ends[1], memory, 1) == 1 && read(ends[0], memory, 1) == 1;
  close(ends[0]);
  close(ends[1]);
  return isWritten;
}

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
Status cuGetErrorName(Status status, const char **name) {
  *name = status == InvalidPtx     ? "CUDA_ERROR_INVALID_PTX"
          : status == LaunchFailed ? "CUDA_ERROR_LAUNCH_FAILED"
                                   : nullptr;
  return *name ? Success : InvalidValue;
}
Status cuInit(unsigned flags) {
  return (isInitialized = flags == 0) ? Success : InvalidValue;
}
Status cuDeviceGet(int *device, int ordinal) {
  *device = ordinal;
  return !isInitialized                      ? NotInitialized
         : size_t(ordinal) < contexts.size() ? Success
                                             : InvalidDevice;
}
Status cuDevicePrimaryCtxRetain(void **primary, int device) {
  if (size_t(device) >= contexts.size())
    return InvalidDevice;
  *primary = &contexts[device];
  return Success;
}
Status cuCtxSetCurrent(void *current) {
  context = current;
  return !current || current == &contexts[0] || current == &contexts[1]
             ? Success
             : InvalidContext;
}
Status cuCtxGetCurrent(void **current) {
  *current = context;
  return isInitialized ? Success : NotInitialized;
}
Status cuPointerGetAttribute(int *device, int attribute, Pointer pointer) {
  *device = 0;
  return !isInitialized                                       ? NotInitialized
         : attribute == 9 && allocations.contains(pointer, 1) ? Success
                                                              : InvalidValue;
}

Status cuModuleLoadDataEx(LoadedModule **module, const char *image,
                          unsigned count, const int *options, void **values) {
  Expected<std::unique_ptr<LoadedModule>> loaded = LoadedModule::load(image);
  if (!loaded) {
    std::string message = llvm::toString(loaded.takeError());
    if (count == 2 && options[0] == 5 && options[1] == 6)
      std::snprintf(static_cast<char *>(values[0]),
                    reinterpret_cast<size_t>(values[1]), "%s", message.c_str());
    return InvalidPtx;
  }
  handles[ *module = loaded->release()] = context;
  (*module)->addAllocations(allocations);
  return check();
}
Status cuModuleUnload(LoadedModule *module) {
  return isInContext(module) ? destroy(module) : InvalidHandle;
}
Status cuModuleGetFunction(const Program **function, LoadedModule *module,
                           const char *name) {
  if (Status status = check({module}))
    return status;
  *function =
      llvm::expectedToOptional(module->getKernel(name)).value_or(nullptr);
  handles[*function] = handles[module];
  return *function ? Success : NotFound;
}
Status cuFuncSetAttribute(const Program *function, int attribute, int value) {
  sharedLimits[function] = value;
  return attribute == 8 && value >= 0 ? check({function}) : InvalidValue;
}

Status cuLaunchKernel(const Program *function, unsigned gridX, unsigned gridY,
                      unsigned gridZ, unsigned blockX, unsigned blockY,
                      unsigned blockZ, unsigned sharedBytes, Stream *stream,
                      void **arguments, void **extra) {
  if (Status status = check({function}))
    return status;
  if (!isInContext(function) || !isInContext(resolve(stream)))
    return InvalidHandle;
  if (extra ||
      sharedBytes > sharedLimits.try_emplace(function, 48 * 1024).first->second)
    return InvalidValue;
  // The arguments are copied at once.
  std::vector<std::string> values;
  for (ptx::Slot slot : function->routines.front().slots)
    values.emplace_back(static_cast<const char *>(arguments[values.size()]),
                        slot.bytes);
  return enqueue(stream, [=]() mutable {
    std::vector<void *> pointers;
    for (std::string &value : values)
      pointers.push_back(value.data());
    ++launches;
    std::string error = llvm::toString(run(*function, {{gridX, gridY, gridZ},
                                                       {blockX, blockY, blockZ},
                                                       sharedBytes,
                                                       pointers,
                                                       &allocations}));
    std::fputs(error.c_str(), stderr);
    return error.empty();
  });
}

Status cuTensorMapEncodeTiled(TensorMap *map, int type, unsigned rank,
                              void *address, const uint64_t *sizes,
                              const uint64_t *strides, const uint32_t *box,
                              const uint32_t *steps, int interleave,
                              int swizzle, int promotion, int fill) {
  std::optional<TensorMap> encoded = llvm::expectedToOptional(
      TensorMap::encode(type, rank, address, sizes, strides, box, steps,
                        interleave, swizzle, fill));
  if (!encoded || reinterpret_cast<uintptr_t>(map) % 64 != 0 || promotion < 0 ||
      promotion > 3)
    return InvalidValue;
  *map = *encoded;
  return check();
}

Status cuStreamCreate(Stream **stream, unsigned flags) {
  Status status = flags > 1 ? InvalidValue : create(stream);
  if (status == Success)
    streams.insert(*stream);
  return status;
}
Status cuCtxSynchronize() {
  for (Stream *stream : streams)
    if (Status status = finish(stream))
      return status;
  return check();
}
Status cuStreamSynchronize(Stream *stream) { return finish(stream); }
Status cuStreamDestroy_v2(Stream *stream) {
  streams.erase(stream);
  return finish(stream) ? LaunchFailed : destroy(stream);
}
Status cuEventCreate(Event **event, unsigned flags) {
  return flags ? InvalidValue : create(event);
}
Status cuEventRecord(Event *event, Stream *stream) {
  *event = {stream};
  return enqueue(stream, [=] {
    return !handles.count(event) || (event->time = launches) >= 0;
  });
}
Status cuEventSynchronize(Event *event) {
  return check({event})    ? InvalidHandle
         : event->time < 0 ? finish(event->stream)
                           : Success;
}
Status cuStreamWaitEvent(Stream *stream, Event *event, unsigned flags) {
  return flags || check({stream}) ? InvalidValue : cuEventSynchronize(event);
}
Status cuEventDestroy_v2(Event *event) { return destroy(event); }
Status cuEventElapsedTime(float *milliseconds, Event *start, Event *end) {
  *milliseconds = float(end->time - start->time);
  return std::min(start->time, end->time) < 0 ? NotReady : check({start, end});
}

Status cuMemAlloc_v2(Pointer *memory, size_t bytes) {
  if (bytes == 0)
    return InvalidValue;
  void *start = std::aligned_alloc(256, llvm::alignTo(bytes, 256));
  allocations.add(start, bytes);
  *memory = reinterpret_cast<uintptr_t>(start);
  return check();
}
Status cuMemAllocManaged(Pointer *memory, size_t bytes, unsigned flags) {
  return flags == 1 || flags == 2 ? cuMemAlloc_v2(memory, bytes) : InvalidValue;
}
Status cuMemFree_v2(Pointer memory) {
  if (!allocations.getSizes().count(memory))
    return InvalidValue;
  allocations.remove(reinterpret_cast<void *>(memory));
  std::free(reinterpret_cast<void *>(memory));
  return check();
}
Status cuMemcpyAsync(Pointer to, Pointer from, size_t bytes, Stream *stream) {
  return enqueue(stream, [=] {
    return std::memmove(reinterpret_cast<void *>(to),
                        reinterpret_cast<void *>(from), bytes) != nullptr;
  });
}
Status cuMemsetD16Async(Pointer to, unsigned short value, size_t count,
                        Stream *stream) {
  return fill(to, value, count, stream);
}
Status cuMemsetD32Async(Pointer to, unsigned value, size_t count,
                        Stream *stream) {
  return fill(to, value, count, stream);
}
Status cuMemHostRegister_v2(void *memory, size_t bytes, unsigned flags) {
  constexpr unsigned portable = 1, readOnly = 8;
  if (bytes == 0 || flags & ~(portable | readOnly) ||
      (!(flags & readOnly) && !isWritable(memory)) ||
      allocations.contains(reinterpret_cast<uintptr_t>(memory), 1))
    return InvalidValue;
  allocations.add(memory, bytes);
  return check();
}
Status cuMemHostUnregister(void *memory) {
  allocations.remove(memory);
  return check();
}
}
// NOLINTEND(readability-identifier-naming)
