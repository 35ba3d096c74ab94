//===- Driver.h - The calls of CUDA's driver --------------------*- C++ -*-===//
//
// The driver is loaded at run time, so nothing of CUDA is needed to build this.
// test/Runtime compares these declarations with cuda.h.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_RUNTIME_DRIVER_H
#define LAYOUT_LIB_RUNTIME_DRIVER_H

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

namespace mlir::layout::detail {

/// `CUresult`, and any handle.
using Status = int;
using Handle = void *;
using DevicePointer = unsigned long long;

enum : int {
  StatusDeinitialized = 4,
  StatusAlreadyRegistered = 712,
  AttributeDynamicSharedBytes = 8,
  PointerDeviceOrdinal = 9,
  StreamNonBlocking = 1,
  MemoryAttachGlobal = 1,
  RegisterPortable = 1,
  RegisterReadOnly = 8,
  JitErrorLog = 5,
  JitErrorLogBytes = 6,
};

/// The member, the symbol, and the parameters.
#define LAYOUT_DRIVER_CALLS(CALL)                                              \
  CALL(getErrorName, cuGetErrorName, Status, const char **)                    \
  CALL(init, cuInit, unsigned)                                                 \
  CALL(getDevice, cuDeviceGet, int *, int)                                     \
  CALL(retainContext, cuDevicePrimaryCtxRetain, Handle *, int)                 \
  CALL(getContext, cuCtxGetCurrent, Handle *)                                  \
  CALL(describePointer, cuPointerGetAttribute, void *, int, DevicePointer)     \
  CALL(setContext, cuCtxSetCurrent, Handle)                                    \
  CALL(waitForContext, cuCtxSynchronize)                                       \
  CALL(loadModule, cuModuleLoadDataEx, Handle *, const void *, unsigned,       \
       int *, void **)                                                         \
  CALL(unloadModule, cuModuleUnload, Handle)                                   \
  CALL(getFunction, cuModuleGetFunction, Handle *, Handle, const char *)       \
  CALL(setFunctionAttribute, cuFuncSetAttribute, Handle, int, int)             \
  CALL(launch, cuLaunchKernel, Handle, unsigned, unsigned, unsigned, unsigned, \
       unsigned, unsigned, unsigned, Handle, void **, void **)                 \
  CALL(createStream, cuStreamCreate, Handle *, unsigned)                       \
  CALL(destroyStream, cuStreamDestroy_v2, Handle)                              \
  CALL(waitForStream, cuStreamSynchronize, Handle)                             \
  CALL(makeStreamWait, cuStreamWaitEvent, Handle, Handle, unsigned)            \
  CALL(createEvent, cuEventCreate, Handle *, unsigned)                         \
  CALL(destroyEvent, cuEventDestroy_v2, Handle)                                \
  CALL(recordEvent, cuEventRecord, Handle, Handle)                             \
  CALL(waitForEvent, cuEventSynchronize, Handle)                               \
  CALL(measureEvents, cuEventElapsedTime, float *, Handle, Handle)             \
  CALL(allocate, cuMemAlloc_v2, DevicePointer *, size_t)                       \
  CALL(allocateManaged, cuMemAllocManaged, DevicePointer *, size_t, unsigned)  \
  CALL(release, cuMemFree_v2, DevicePointer)                                   \
  CALL(copy, cuMemcpyAsync, DevicePointer, DevicePointer, size_t, Handle)      \
  CALL(fill16, cuMemsetD16Async, DevicePointer, unsigned short, size_t,        \
       Handle)                                                                 \
  CALL(fill32, cuMemsetD32Async, DevicePointer, unsigned, size_t, Handle)      \
  CALL(registerMemory, cuMemHostRegister_v2, void *, size_t, unsigned)         \
  CALL(unregisterMemory, cuMemHostUnregister, void *)                          \
  CALL(encodeTensorMap, cuTensorMapEncodeTiled, void *, int, unsigned, void *, \
       const uint64_t *, const uint64_t *, const uint32_t *, const uint32_t *, \
       int, int, int, int)

/// One function of the driver.
template <typename... Parameters>
struct DriverCall {
  const char *name;
  Status (*function)(Parameters...) = nullptr;

  /// Both do nothing once the runtime has failed.
  Status attempt(Parameters... arguments) const;
  void operator()(Parameters... arguments) const;
};

struct Driver {
#define LAYOUT_DRIVER_MEMBER(member, symbol, ...)                              \
  DriverCall<__VA_ARGS__> member{#symbol};
  LAYOUT_DRIVER_CALLS(LAYOUT_DRIVER_MEMBER)
#undef LAYOUT_DRIVER_MEMBER
  /// Why it could not be loaded.
  std::string trouble;
};

void chooseDevice(int device);
int getChosenDevice();

/// Whoever links the runtime defines these two. The first may return.
void failRuntime(const std::string &message);
bool hasRuntimeFailed();

/// The driver without a context, or null after a failure.
const Driver *startDriver();

/// The driver, with the context of a device current while this lives. The
/// caller's own context then comes back. Without a driver, the runtime fails.
class InContext {
public:
  explicit InContext(int device = getChosenDevice());
  InContext(const InContext &) = delete;
  ~InContext();
  const Driver *operator->() const;

private:
  std::optional<Handle> previous;
};

void checkStatus(const char *call, Status status, const char *detail = "");

template <typename... Parameters>
Status DriverCall<Parameters...>::attempt(Parameters... arguments) const {
  if (!function && !hasRuntimeFailed())
    failRuntime(std::string("the CUDA driver is too old; it lacks ") + name);
  return hasRuntimeFailed() ? 0 : function(arguments...);
}

template <typename... Parameters>
void DriverCall<Parameters...>::operator()(Parameters... arguments) const {
  checkStatus(name, attempt(arguments...));
}

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_RUNTIME_DRIVER_H
