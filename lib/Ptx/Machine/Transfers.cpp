//===- Transfers.cpp - Copies on their way, and mbarriers -----------------===//

#include "Ptx/Machine/Block.h"
#include <cstring>

namespace mlir::layout::ptx {

void settle(Block &block, MemoryBarrier &barrier) {
  ++block.changes;
  if (barrier.arrivalsDue != 0 || barrier.bytesDue != 0)
    return;
  ++barrier.phase;
  barrier.arrivalsDue = barrier.arrivals;
  if (block.sanitizer)
    block.sanitizer->endPhase(barrier);
}

static void land(Block &block, const Copy &copy) {
  block.write(&block.shared[copy.address], copy.data.data(), copy.bytes);
}

void landCopies(Block &block, Transfers &transfers, uint32_t last) {
  for (std::deque<Copy> &copies = transfers.copies;
       !copies.empty() && copies.front().number <= last; copies.pop_front())
    land(block, copies.front());
}

void landLoad(Block &block, MemoryBarrier &barrier, size_t which) {
  auto place = barrier.loads.begin() + ptrdiff_t(which);
  BulkCopy copy = std::move(*place);
  barrier.loads.erase(place);
  for (const Chunk &chunk : copy.chunks)
    llvm::copy(chunk.data, &block.shared[chunk.address]);
  barrier.bytesDue -= 16 * int64_t(copy.chunks.size());
  if (block.sanitizer)
    block.sanitizer->noteLanding(barrier, std::move(copy));
  settle(block, barrier);
}

void readSource(Block &block, BulkCopy &store) {
  if (!std::exchange(store.hasRead, true))
    for (Chunk &chunk : store.chunks)
      std::memcpy(chunk.data.data(), &block.shared[chunk.address], 16);
}

/// Hardware writes a whole chunk, also if a row of the tensor ends inside it.
void writeTarget(Block &block, BulkCopy &store) {
  readSource(block, store);
  if (!std::exchange(store.hasWritten, true))
    for (const Chunk &chunk : store.chunks)
      if (chunk.inside)
        block.write(chunk.global, chunk.data.data(), 16);
}

void landSome(Block &block, llvm::function_ref<bool()> isDue) {
  for (Warp &warp : block.warps) {
    for (Lane &lane : warp.lanes) {
      llvm::erase_if(lane.transfers.copies, [&](const Copy &copy) {
        return isDue() && (land(block, copy), true);
      });
      for (BulkCopy &store : lane.transfers.stores) {
        if (!store.hasRead && isDue())
          readSource(block, store);
        if (store.hasRead && !store.hasWritten && isDue())
          writeTarget(block, store);
      }
    }
  }
  for (MemoryBarrier &barrier : llvm::make_second_range(block.memoryBarriers))
    for (size_t k = barrier.loads.size(); k-- > 0;)
      if (isDue())
        landLoad(block, barrier, k);
}

void finishTransfers(Block &block) {
  auto report = [&](const BulkCopy &copy, StringRef verb) {
    if (block.sanitizer)
      block.fail({copy.instruction, copy.thread},
                 "a race with the end of the block, which does not wait for "
                 "this copy to " +
                     verb + " shared memory");
  };
  for (Warp &warp : block.warps) {
    for (Lane &lane : warp.lanes) {
      for (BulkCopy &store : lane.transfers.stores) {
        if (!store.isSourceFree)
          report(store, "read");
        if (!block.hasFailed())
          writeTarget(block, store);
      }
      lane.transfers.stores.clear();
    }
  }
  for (MemoryBarrier &barrier : llvm::make_second_range(block.memoryBarriers))
    if (!barrier.loads.empty() || barrier.unawaited)
      report(barrier.unawaited ? *barrier.unawaited : barrier.loads.front(),
             "write");
}

} // namespace mlir::layout::ptx
