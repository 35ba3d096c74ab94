//===- Device.h - Running a grid of threads on the host ---------*- C++ -*-===//

#ifndef LAYOUT_TOOLS_RUN_DEVICE_H
#define LAYOUT_TOOLS_RUN_DEVICE_H

#include "llvm/ADT/Twine.h"
#include <array>
#include <cstdint>

namespace mlir::layout::detail {

using Dim3 = std::array<uint32_t, 3>;

/// A kernel that was compiled for the host.
struct Kernel {
  std::string name;
  /// Takes a pointer to each argument.
  void (*entry)(void **);
  /// Fills shared memory with bytes that no program should rely on.
  void (*scrambleShared)(void **);
  /// Whether its threads ever wait for one another.
  bool synchronizes;
  /// The sizes that it was compiled for, or zeros.
  Dim3 knownGrid, knownBlock;
};

/// The most dynamic shared memory that a launch may ask for.
constexpr uint64_t maxDynamicSharedBytes = uint64_t(228) * 1024;

/// Runs the blocks in turn. Each thread runs until it has to wait, so a missing
/// barrier shows as a wrong result.
void launch(const Kernel &kernel, std::array<int64_t, 3> grid,
            std::array<int64_t, 3> block, void **arguments);

/// Ends the program with a message and status 1.
[[noreturn]] void stop(const llvm::Twine &message);

// What kernels call in place of intrinsics.

/// Thread id, block size, block id and grid size, with three axes each; then
/// the lane id and the warp size.
uint32_t readRegister(uint32_t number);
void waitForBlock();
void waitForWarp();
/// `mma.sync.m16n8k16.row.col` on this lane's fragments: 8 values of A, 4 of B
/// and 4 of C. The result replaces the values of C.
void multiplyFragments(float *fragments);
enum class ShuffleMode : uint32_t { Up, Down, Butterfly, Index };
/// `shfl.sync`. Bit 32 of the result is its predicate.
uint64_t shuffleWord(ShuffleMode mode, uint32_t mask, uint32_t value,
                     uint32_t b, uint32_t c);
/// `activemask`, at a place that is numbered in program order.
uint32_t findActiveLanes(uint32_t place);
/// `cvt.rn.satfinite` from f32 to e5m2 or e4m3, and `cvt` from there to f16.
uint32_t narrowToFp8(uint32_t isE5m2, float upper, float lower);
uint32_t widenFromFp8(uint32_t isE5m2, uint32_t pair);
[[noreturn]] void failAssertion(const char *message);
int printFromDevice(const char *format, const char *arguments);

} // namespace mlir::layout::detail

#endif // LAYOUT_TOOLS_RUN_DEVICE_H
