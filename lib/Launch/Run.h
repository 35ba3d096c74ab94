//===- Run.h - One call of compiled host code -------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_LAUNCH_RUN_H
#define LAYOUT_LIB_LAUNCH_RUN_H

#include "Ptx/Loading/LoadedModule.h"
#include "Runtime/GpuCalls.h"
#include <csetjmp>
#include <mutex>

namespace mlir::layout::detail {

struct DeviceImage;

/// What `mgpuModuleGetFunction` gives.
struct ImageKernel {
  DeviceImage *binary;
  std::string name;
};

/// What `mgpuModuleLoad` gives. It is loaded where it is first launched.
struct DeviceImage {
  std::string image;
  std::mutex mutex;
  llvm::StringMap<ImageKernel> kernels;
  std::unique_ptr<ptx::LoadedModule> onHost;
  void *onGpu = nullptr;
};

struct LaunchCall {
  const ImageKernel &kernel;
  std::array<int64_t, 3> grid, block;
  int32_t sharedBytes;
  void *stream;
  llvm::MutableArrayRef<void *> arguments;
};

/// Where kernels run. A call that cannot be done ends in `failRuntime`.
class Device {
public:
  virtual ~Device() = default;

  virtual bool isGpu() const = 0;
  virtual void launch(const LaunchCall &call) = 0;
  /// Memory that the host and kernels share.
  virtual void *allocateOnHost(uint64_t alignment, uint64_t bytes) = 0;
  virtual void releaseOnHost(void *memory) = 0;
  virtual void *allocate(uint64_t bytes, void *stream, bool isHostShared) = 0;
  virtual void release(void *memory, void *stream) = 0;
  /// Takes note of a global or a stack buffer of the host.
  virtual void noteMemory(void *memory, uint64_t bytes) {}
  /// Before host code touches memory, at the place with this number.
  virtual void noteAccess(void *memory, uint64_t bytes, int32_t writes,
                          int32_t place) {}
  virtual void registerMemory(int64_t rank, const LayoutMemRef *memref,
                              int64_t elementBytes) = 0;
  virtual void unregisterMemory(int64_t rank, const LayoutMemRef *memref,
                                int64_t elementBytes) = 0;
  virtual void *createStream() { return nullptr; }
  virtual void waitForStream(void *stream) = 0;
  virtual void waitForEvent(void *event) = 0;
  virtual void destroyStream(void *stream) {}
  virtual void *encodeTensorMap(int64_t rank, const LayoutMemRef *memref,
                                int64_t type, int64_t interleave,
                                int64_t swizzle, int64_t promotion,
                                int64_t fill, const int64_t *box) = 0;
};

/// Lowered code passes no context to the runtime, so each thread knows the run
/// that it is in.
class HostRun {
public:
  /// Calls `work`, which compiled code may leave early by a failure.
  static llvm::Error guard(Device &device, llvm::function_ref<void()> work);
  static HostRun &get();
  /// After a failure, returns from `guard`. The frames between must have
  /// nothing to destroy.
  void leaveIfFailed();

  Device *device = nullptr;
  std::optional<std::string> failure;
  /// What a `cf.assert` has said before it aborts.
  std::string lastWords;

private:
  std::jmp_buf exit;
};

/// The functions that host code calls, by name.
using Symbols = std::vector<std::pair<llvm::StringRef, void *>>;

template <typename Function>
void *toAddress(Function *function) {
  return reinterpret_cast<void *>(function);
}

/// With `keepsMessages`, a failed check is part of the error, and not printed.
Symbols getRuntimeSymbols(bool keepsMessages);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_LAUNCH_RUN_H
