//===- Simulation.h - GPU runtime calls, without a GPU ----------*- C++ -*-===//

#ifndef LAYOUT_LIB_LAUNCH_SIMULATION_H
#define LAYOUT_LIB_LAUNCH_SIMULATION_H

#include "Launch/Run.h"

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
  void release(void *memory, void *) override { releaseOnHost(memory); }
  void noteMemory(void *memory, uint64_t bytes) override;
  void *encodeTensorMap(int64_t rank, const LayoutMemRef *memref, int64_t type,
                        int64_t interleave, int64_t swizzle, int64_t promotion,
                        int64_t fill, const int64_t *box) override;

  /// Without one, each module has the limits of its own target.
  std::string chip;
  /// What all launches have in common.
  ptx::Launch settings{};
  const KnownSizes *knownSizes = nullptr;

private:
  ptx::Heap heap, tensorMaps;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_LAUNCH_SIMULATION_H
