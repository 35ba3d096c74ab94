//===- Barriers.cpp - The named barriers of a block -----------------------===//

#include "Ptx/Machine/Block.h"
#include "llvm/ADT/STLExtras.h"

namespace mlir::layout::ptx {

void Block::arrive(Warp &warp, unsigned name, unsigned expected, bool waits,
                   unsigned votes) {
  unsigned first = llvm::countr_zero(warp.live);
  if (name >= barriers.size() || expected % warpSize != 0)
    return warp.fail(first, "barriers are numbered 0 to 15 and count whole "
                            "warps, but this is barrier " +
                                Twine(name) + " for " + Twine(expected) +
                                " threads");
  Barrier &barrier = barriers[name];
  if (barrier.arrived > 0 && barrier.expected != expected)
    return warp.fail(first, "warps disagree on how many threads barrier " +
                                Twine(name) + " is for");
  barrier.expected = expected;
  barrier.arrived += warpSize;
  barrier.votes += votes;
  barrier.voters += llvm::popcount(warp.live);
  warp.haveStored &= ~warp.live;
  if (sanitizer)
    forEachLane(warp.live, [&](unsigned lane) {
      sanitizer->release(warp.getThread(lane), barrier.clock);
    });
  if (waits) {
    warp.park(warp.live);
    barrier.waiting.push_back(&warp);
  }
  openBarriers();
}

/// Hardware does not wait for a thread that has ended, and kernels rely on that
/// to return early. But one that goes on with its work has skipped the barrier.
void Block::checkNoneIsMissing(Warp &waiting) {
  unsigned first = llvm::countr_zero(waiting.live);
  const Instruction &barrier = *waiting.lanes[first].place;
  bool guardsWork = (&barrier)[1].statement->opcode != "ret" ||
                    waiting.lanes[first].frame->caller;
  for (Warp &warp : warps) {
    Mask missing =
        warp.ended & (guardsWork && !sanitizer ? warp.haveStored : allLanes);
    if (!missing)
      continue;
    unsigned lane = llvm::countr_zero(missing);
    waiting.instruction = &barrier;
    return waiting.fail(
        first, "not all threads reach this barrier: " +
                   warp.describe(lane, *warp.lanes[lane].place) + " has ended");
  }
}

void Block::open(Barrier &barrier) {
  if (barrier.expected == 0 && !barrier.waiting.empty())
    checkNoneIsMissing(*barrier.waiting.front());
  for (Warp *warp : barrier.waiting) {
    forEachLane(warp->live, [&](unsigned lane) {
      if (const Instruction &own = *warp->lanes[lane].place; own.compute)
        warp->getOperand(lane, 0) =
            own.compute(own, barrier.votes, barrier.voters, 0, 0);
      if (sanitizer)
        sanitizer->acquire(warp->getThread(lane), barrier.clock);
    });
    warp->wake(warp->live);
  }
  barrier = {};
  ++events;
}

void Block::openBarriers() {
  unsigned all = warpSize * llvm::count_if(warps, [](const Warp &warp) {
                   return warp.live;
                 });
  for (Barrier &barrier : barriers)
    if (barrier.arrived > 0 &&
        barrier.arrived >= (barrier.expected ? barrier.expected : all))
      open(barrier);
}

void Block::reportEndlessWait() {
  auto [warp, lane, wait] = *lastWait;
  std::string state = "not all four warps of its warpgroup come";
  if (!wait->addresses.empty()) {
    const Address &address = wait->addresses.front();
    auto found = memoryBarriers.find(
        uint32_t(warp->read(lane, address.base) + address.offset));
    if (found != memoryBarriers.end())
      state =
          ("phase " + Twine(found->second.phase) +
           " of its mbarrier still needs " + Twine(found->second.arrivalsDue) +
           " arrivals and " + Twine(found->second.bytesDue) + " bytes")
              .str();
  }
  warp->instruction = wait;
  warp->fail(lane, "this wait would hang: " + state);
}

void Block::reportDeadlock() {
  Warp &stuck =
      *llvm::find_if(warps, [](const Warp &warp) { return warp.live; });
  unsigned first = llvm::countr_zero(stuck.live);
  stuck.instruction = stuck.lanes[first].place;
  auto nameOf = [](Warp &warp, unsigned lane) {
    const Instruction &place = *warp.lanes[lane].place;
    std::string name = "'" + place.statement->opcode.str() + "'";
    return place.meeting == zero
               ? name
               : name + " for barrier " +
                     std::to_string(uint32_t(warp.read(lane, place.meeting)));
  };
  std::string own = nameOf(stuck, first), other;
  for (Warp &warp : warps) {
    forEachLane(warp.live | warp.ended, [&](unsigned lane) {
      const Instruction &place = *warp.lanes[lane].place;
      if (other.empty() &&
          (&place != stuck.instruction || nameOf(warp, lane) != own))
        other = ": " + warp.describe(lane, place) +
                (warp.ended >> lane & 1 ? " has ended"
                                        : " waits at " + nameOf(warp, lane));
    });
  }
  stuck.fail(first, "not all threads reach this " + own +
                        ", so the barrier would hang" + other);
}

} // namespace mlir::layout::ptx
