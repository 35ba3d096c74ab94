//===- Transfers.h - Copies on their way, and mbarriers ---------*- C++ -*-===//
//
// Without a seed, asynchronous work lands as late as it may: when a thread
// waits for it, or when the block would otherwise hang.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_PTX_MACHINE_TRANSFERS_H
#define LAYOUT_LIB_PTX_MACHINE_TRANSFERS_H

#include "Ptx/Ordering/Phases.h"
#include "Ptx/Ordering/Shadow.h"

namespace mlir::layout::ptx {

class Block;
class Warp;

/// Numbers the copies of one thread, and knows which its groups end with.
class Groups {
public:
  uint32_t begin() { return ++begun; }
  uint32_t getLast() const { return begun; }
  void commit() {
    constexpr size_t mostPending = 256;
    if (ends.size() == 2 * mostPending)
      ends.erase(ends.begin(), ends.begin() + mostPending);
    ends.push_back(begun);
  }
  /// The last copy that is in a group, but not in the last `pending` ones.
  uint32_t findLastBefore(uint32_t pending) const {
    return pending < ends.size() ? ends[ends.size() - pending - 1] : 0;
  }

private:
  uint32_t begun = 0;
  std::vector<uint32_t> ends;
};

/// Bytes of a `cp.async` that are on their way to shared memory.
struct Copy {
  uint32_t number, address, bytes;
  std::array<uint8_t, 16> data;
};

/// Sixteen bytes of shared memory in a bulk copy.
struct Chunk {
  uint32_t address;
  /// How many of them lie in the tensor, and where.
  uint8_t inside = 0;
  uint8_t *global = nullptr;
  /// What has been read.
  std::array<uint8_t, 16> data = {};
};

struct BulkCopy {
  uint32_t number;
  unsigned thread;
  const Instruction *instruction;
  std::vector<Chunk> chunks;
  /// Of a store: whether it has read its source, and whether that was waited
  /// for.
  bool hasRead = false, hasWritten = false, isSourceFree = false;
};

/// What one thread has begun.
struct Transfers {
  std::deque<Copy> copies;
  std::deque<BulkCopy> stores;
  Groups copyGroups, storeGroups;
};

/// A phase ends when no arrival and no byte is due.
struct MemoryBarrier {
  uint32_t address;
  int64_t arrivals, arrivalsDue, bytesDue = 0;
  uint64_t phase = 0;
  std::deque<BulkCopy> loads = {};

  // The rest is for the sanitizer.
  Access initialization = {};
  const Instruction *overwriter = nullptr;
  /// Of all arrivals so far, and of those of the phases that have ended.
  Clock clock = {}, ended = {};
  Phases phases = {};
  /// A load that has landed, but that no wait has told of.
  std::optional<BulkCopy> unawaited = std::nullopt;
};

/// Ends the phase, if nothing is due.
void settle(Block &block, MemoryBarrier &barrier);

/// Lands the `cp.async` of a thread up to the number `last`.
void landCopies(Block &block, Transfers &transfers, uint32_t last);
void landLoad(Block &block, MemoryBarrier &barrier, size_t which);
void readSource(Block &block, BulkCopy &store);
void writeTarget(Block &block, BulkCopy &store);
/// Moves each copy one step on for which `isDue` says so.
void landSome(Block &block, llvm::function_ref<bool()> isDue);
/// A block has to wait until its bulk copies are done with shared memory.
void finishTransfers(Block &block);

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_MACHINE_TRANSFERS_H
