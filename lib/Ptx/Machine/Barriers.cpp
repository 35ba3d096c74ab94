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
  if (sanitizer) {
    sanitizer->arrive(warp, first, barrier.phases, name);
    sanitizer->clocks.release(warp.number, warp.live, barrier.clock);
  }
  changes += !waits;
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
        first,
        "not all threads reach this barrier: " +
            describe({warp.lanes[lane].place, warp.getThread(lane)}) +
            " has ended" +
            (warp.haveStored >> lane & 1 ? ", and stored since its last barrier"
                                         : ""));
  }
}

void Block::open(Barrier &barrier) {
  if (barrier.expected == 0 && !barrier.waiting.empty())
    checkNoneIsMissing(*barrier.waiting.front());
  if (sanitizer)
    barrier.phases.end();
  if (sanitizer && barrier.voters == threads &&
      barrier.waiting.size() == warps.size())
    sanitizer->clocks.settle();
  for (Warp *warp : barrier.waiting) {
    forEachLane(warp->live, [&](unsigned lane) {
      const Instruction &own = *warp->lanes[lane].place;
      if (!own.compute)
        return;
      warp->getOperand(lane, 0) =
          own.compute(own, barrier.votes, barrier.voters, 0, 0);
      if (watch)
        watch->leave(*warp, own, Mask(1) << lane);
    });
    if (sanitizer) {
      sanitizer->clocks.adopt(warp->number, warp->live, barrier.clock);
      learn(sanitizer->steps[warp->number], barrier.phases.getCauses());
    }
    warp->wake(warp->live);
  }
  barrier.arrived = barrier.votes = barrier.voters = 0;
  barrier.waiting.clear();
  barrier.clock = {};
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

void Block::reportDeadlock() {
  Warp &stuck =
      *llvm::find_if(warps, [](const Warp &warp) { return warp.live; });
  unsigned first = llvm::countr_zero(stuck.live);
  stuck.instruction = stuck.lanes[first].place;
  std::string own = stuck.describeMeeting(first), other;
  for (Warp &warp : warps) {
    forEachLane(warp.live | warp.ended, [&](unsigned lane) {
      const Instruction &place = *warp.lanes[lane].place;
      if (other.empty() &&
          (&place != stuck.instruction || warp.describeMeeting(lane) != own))
        other = ": " + describe({&place, warp.getThread(lane)}) +
                (warp.ended >> lane & 1
                     ? " has ended"
                     : " waits at " + warp.describeMeeting(lane));
    });
  }
  stuck.fail(first, "not all threads reach this " + own +
                        ", so the barrier would hang" + other);
}

} // namespace mlir::layout::ptx
