//===- Fences.cpp - Fences and hints --------------------------------------===//

#include "Ptx/Instructions/Families.h"

namespace mlir::layout::ptx {

static void fence(Warp &warp, const Instruction &in) {
  if (std::optional<Sanitizer> &sanitizer = warp.block.sanitizer)
    sanitizer->clocks.fence(warp.number, warp.active, in.ordering);
}

/// `mode` has a bit for each queue that it fences.
static void fenceProxy(Warp &warp, const Instruction &in) {
  std::optional<Sanitizer> &sanitizer = warp.block.sanitizer;
  for (unsigned k = 0; sanitizer && k < unsigned(Queue::Common); ++k)
    if (auto to = Queue(k); in.mode >> k & 1)
      sanitizer->clocks.fenceProxy(warp.number, warp.active,
                                   to == Queue::CopyFence    ? Queue::Copies
                                   : to == Queue::MapAcquire ? Queue::MapRelease
                                                             : Queue::Thread,
                                   to);
}

static void acquireMap(Warp &warp, const Instruction &in) {
  fenceProxy(warp, in);
  forEachLane(warp.block.sanitizer ? warp.active : 0, [&](unsigned lane) {
    if (uint64_t address = warp.findAddress(lane, in.addresses[0]);
        isGlobal(address))
      warp.block.sanitizer->acquiredMaps.insert(address);
  });
}

static void fenceQueues(Decoder &it, ArrayRef<Queue> queues) {
  it.idles();
  it.result.run = fenceProxy;
  for (Queue queue : queues)
    it.result.mode |= 1U << unsigned(queue);
}

static void decodeFence(Decoder &it) {
  it.takeOrdering("acq_rel");
  if (it.take("mbarrier_init"))
    return fenceQueues(it, Queue::InitFence);
  if (!it.take("proxy")) {
    it.idles();
    it.result.run = fence;
  } else if (it.take("tensormap::generic")) {
    bool acquires = it.result.ordering.acquires;
    if (acquires)
      it.addAddress(Space::Generic);
    fenceQueues(it, acquires ? Queue::MapAcquire : Queue::MapRelease);
    it.result.run = acquires ? acquireMap : fenceProxy;
  } else if (it.take("alias")) {
    it.idles();
  } else {
    Space space = it.take("async::generic") ? Space::Shared : it.takeSpace();
    if (space != Space::Global)
      fenceQueues(it, {Queue::SharedFence, Queue::CopyFence});
    if (space != Space::Shared)
      fenceQueues(it, Queue::GlobalFence);
  }
}

static void decodeSleep(Decoder &it) {
  it.addSource(word);
  it.idles();
  it.result.run = [](Warp &warp, const Instruction &in) {
    constexpr uint32_t longest = 1000000;
    warp.block.nanoseconds +=
        std::min(uint32_t(warp[in.operands[0]][llvm::countr_zero(warp.active)]),
                 longest);
  };
}

ArrayRef<Row> getFenceRows() {
  constexpr auto decodeHint = [](Decoder &it) { it.idles(); };
  static const Row rows[] = {
      {"membar", decodeFence},
      {"fence", decodeFence},
      {"nanosleep", decodeSleep},
      {"prefetch", decodeHint},
      {"prefetchu", decodeHint},
      {"cp.async.bulk.prefetch", decodeHint},
      {"createpolicy", decodeHint},
      {"applypriority", decodeHint},
      // A launch has ended before the next begins.
      {"griddepcontrol", decodeHint},
  };
  return rows;
}

} // namespace mlir::layout::ptx
