//===- MemoryBarrier.h - The state of an mbarrier ---------------*- C++ -*-===//

#ifndef LAYOUT_LIB_PTX_MACHINE_MEMORYBARRIER_H
#define LAYOUT_LIB_PTX_MACHINE_MEMORYBARRIER_H

#include "Ptx/Machine/Sanitizer.h"

namespace mlir::layout::ptx {

/// Sixteen bytes of shared memory in a bulk copy.
struct Chunk {
  uint32_t address;
  /// How many of them lie in the tensor, and where.
  uint8_t inside = 0;
  uint8_t *global = nullptr;
  /// What a load has read.
  std::array<uint8_t, 16> data = {};
};

struct BulkCopy {
  /// Its time, for the sanitizer; a store has that of its group.
  uint32_t number;
  unsigned thread;
  const Instruction *instruction;
  std::vector<Chunk> chunks;
};

/// A phase ends when no arrival and no byte is due.
struct MemoryBarrier {
  int64_t arrivals, arrivalsDue, bytesDue = 0;
  uint64_t phase = 0;
  /// They land as late as they may: when a thread waits for nothing else.
  std::deque<BulkCopy> loads = {};
  /// Of all arrivals so far, and of those of the phases that have ended.
  Clock clock = {}, ended = {};
};

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_MACHINE_MEMORYBARRIER_H
