//===- Gpu.h - Running kernels through the driver ---------------*- C++ -*-===//

#ifndef LAYOUT_LIB_LAUNCH_GPU_H
#define LAYOUT_LIB_LAUNCH_GPU_H

#include "Launch/Run.h"

namespace mlir::layout::detail {

/// What host code allocates is managed memory, so that a program which hands a
/// `memref.alloc` to a kernel runs here as it does in the simulation.
class Gpu final : public Device {
public:
  bool isGpu() const override { return true; }
  void launch(const LaunchCall &call) override;
  void *allocateOnHost(uint64_t alignment, uint64_t bytes) override;
  void releaseOnHost(void *memory) override;
  void *allocate(uint64_t bytes, void *stream, bool isHostShared) override;
  void release(void *memory, void *stream) override;
  void registerMemory(int64_t rank, const LayoutMemRef *memref,
                      int64_t elementBytes) override;
  void unregisterMemory(int64_t rank, const LayoutMemRef *memref,
                        int64_t elementBytes) override;
  void *createStream() override;
  void waitForStream(void *stream) override;
  void waitForEvent(void *event) override { mgpuEventSynchronize(event); }
  void destroyStream(void *stream) override;
  void *encodeTensorMap(int64_t rank, const LayoutMemRef *memref, int64_t type,
                        int64_t interleave, int64_t swizzle, int64_t promotion,
                        int64_t fill, const int64_t *box) override {
    return mgpuTensorMapEncodeTiledMemref(rank, memref, type, interleave,
                                          swizzle, promotion, fill, box);
  }

  /// Each launch is timed this many times, and the times are printed.
  unsigned repeats = 0;
  /// All work goes to this one, and nothing waits for it.
  std::optional<void *> givenStream;

private:
  void timeRuns(const LaunchCall &call, llvm::function_ref<void()> start);

  /// All that kernels may change: managed or on the device, and on the host.
  ptx::Allocations allocations, registered;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_LAUNCH_GPU_H
