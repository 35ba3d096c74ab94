//===- Simulation.h - GPU runtime calls, without a GPU ----------*- C++ -*-===//

#ifndef LAYOUT_LIB_LAUNCH_SIMULATION_H
#define LAYOUT_LIB_LAUNCH_SIMULATION_H

#include "Launch/Run.h"
#include "llvm/ADT/StringSet.h"

namespace mlir::layout::detail {

/// The grid and the block that kernels were compiled for, which PTX does not
/// keep. A name that several kernels share has none.
using KnownSizes = llvm::StringMap<std::pair<ptx::Dim3, ptx::Dim3>>;

/// Executes PTX on the host. Device memory is host memory.
class Simulation final : public Device {
public:
  bool isGpu() const override { return false; }
  void launch(const LaunchCall &call) override;
  void *allocateOnHost(uint64_t alignment, uint64_t bytes) override;
  void releaseOnHost(void *memory) override;
  void *allocate(uint64_t bytes, void *stream, bool isHostShared) override;
  void release(void *memory, void *stream) override;
  void noteMemory(void *memory, uint64_t bytes) override;
  void noteAccess(void *memory, uint64_t bytes, int32_t writes,
                  int32_t place) override;
  void registerMemory(int64_t, const LayoutMemRef *memref, int64_t) override {
    unregistered.moveTo(registered,
                        reinterpret_cast<uintptr_t>(memref->aligned));
  }
  void unregisterMemory(int64_t, const LayoutMemRef *memref, int64_t) override {
    registered.moveTo(unregistered,
                      reinterpret_cast<uintptr_t>(memref->aligned));
  }
  /// Which stream a launch was on is not followed.
  void waitForStream(void *) override { unfinished.clear(); }
  void waitForEvent(void *) override { unfinished.clear(); }
  void *encodeTensorMap(int64_t rank, const LayoutMemRef *memref, int64_t type,
                        int64_t interleave, int64_t swizzle, int64_t promotion,
                        int64_t fill, const int64_t *box) override;

  /// Without one, each module has the limits of its own target.
  std::string chip;
  /// What all launches have in common.
  ptx::Launch settings{};
  const KnownSizes *knownSizes = nullptr;
  /// The places at which host code calls `noteAccess`.
  llvm::ArrayRef<std::string> hostPlaces;
  /// It gets one warning for each line, over all launches.
  llvm::function_ref<void(llvm::StringRef)> warn = nullptr;

private:
  ptx::Heap heap, tensorMaps;
  /// For the sanitizer: stack buffers and globals, and what the host cannot
  /// reach.
  ptx::Allocations unregistered, registered, onDevice;
  /// What the launches that were not waited for have touched.
  ptx::Footprint unfinished;
  llvm::StringSet<> warned;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_LAUNCH_SIMULATION_H
