//===- Synchronization.cpp - Findings about barriers ----------------------===//

#include "Ptx/Machine/Block.h"

namespace mlir::layout::ptx {

static std::string describeBarrier(const MemoryBarrier &barrier) {
  return "the mbarrier at " + describeByte(sharedWindow + barrier.address);
}

Step Sanitizer::makeStep(Warp &warp, unsigned lane) const {
  return {{warp.instruction, warp.getThread(lane)},
          steps[warp.number][warp.number]};
}

void Sanitizer::reportLate(Warp &warp, unsigned lane, const Twine &barrier,
                           const Step &late, StringRef what) {
  warp.fail(lane, "a race on " + barrier + ": " + block.describe(late) +
                      " counts in one phase, and this " + what +
                      " in the next, but nothing makes it wait for the end of "
                      "the first; too many arrive, or two groups share it");
}

void Sanitizer::arrive(Warp &warp, unsigned lane, Phases &phases,
                       unsigned name) {
  if (const Step *earlier = phases.findArrival(warp.number))
    warp.fail(lane, "a race on barrier " + Twine(name) +
                        ": this warp arrives twice in one phase, first as " +
                        block.describe(*earlier));
  beginStep(warp);
  if (std::optional<Step> late =
          phases.arrive(makeStep(warp, lane), steps[warp.number]))
    reportLate(warp, lane, "barrier " + Twine(name), *late, "arrival");
}

void Sanitizer::arrive(Warp &warp, unsigned lane, MemoryBarrier &barrier,
                       StringRef what) {
  if (std::optional<Step> late =
          barrier.phases.arrive(makeStep(warp, lane), steps[warp.number]))
    reportLate(warp, lane, describeBarrier(barrier), *late, what);
}

void Sanitizer::checkUse(Warp &warp, unsigned lane, MemoryBarrier &barrier) {
  if (barrier.overwriter)
    return warp.fail(
        lane, describeBarrier(barrier) + " has been overwritten at " +
                  block.program.module->locate(*barrier.overwriter->statement));
  Access access = makeAccess(warp, lane, Use::Update);
  access.isStrong = true;
  // Not through `check`, for which this would overwrite it.
  shadow.record(access, sharedWindow + barrier.address, 8, false,
                [&](const Conflict &conflict) { report(access, conflict); });
}

Access Sanitizer::beginLoad(Warp &warp, unsigned lane, MemoryBarrier &barrier,
                            uint32_t number) {
  if (llvm::none_of(std::array{Queue::InitFence, Queue::SharedFence},
                    [&](Queue queue) {
                      Event event = barrier.initialization.event;
                      event.queue = queue;
                      return clocks.isPast(event, warp.getThread(lane));
                    }))
    warp.warn(lane, "a race on " + describeBarrier(barrier) + ": " +
                        describe(barrier.initialization) +
                        ", and this copy uses it, with no fence.mbarrier_init "
                        "or fence.proxy.async between");
  beginStep(warp);
  arrive(warp, lane, barrier, "copy");
  barrier.phases.addCopy();
  return makeAccess(warp, lane, Use::Write, Proxy::Async, Queue::Common, number,
                    clocks.getActor(barrier.address));
}

void Sanitizer::noteLanding(MemoryBarrier &barrier, BulkCopy load) {
  clocks.complete(barrier.clock, Queue::Common,
                  clocks.getActor(barrier.address), load.number);
  barrier.unawaited = std::move(load);
}

void Sanitizer::endPhase(MemoryBarrier &barrier) {
  barrier.ended = barrier.clock;
  if (!barrier.loads.empty())
    block.fail({barrier.loads.back().instruction, barrier.loads.back().thread},
               "a race on " + describeBarrier(barrier) +
                   ": its phase can end before this copy has landed, as it "
                   "expects too few bytes");
  if (std::optional<Step> wait = barrier.phases.end())
    block.warn(*wait, "a race on " + describeBarrier(barrier) +
                          ": its next phase can end before this wait, which "
                          "would then hang");
}

void Sanitizer::pass(Warp &warp, unsigned lane, MemoryBarrier &barrier) {
  if (std::optional<Step> late =
          barrier.phases.pass(makeStep(warp, lane), steps[warp.number]))
    warp.fail(lane, "a race on " + describeBarrier(barrier) +
                        ": this wait may come before " + block.describe(*late) +
                        " has ended an earlier phase, and would then pass at "
                        "once, by its parity");
  clocks.acquire(warp.getThread(lane), barrier.ended,
                 warp.instruction->ordering.acquires);
  if (!barrier.phases.hasCopies())
    barrier.unawaited.reset();
}

void Sanitizer::synchronize(Warp &warp, Mask lanes) {
  Clock clock;
  clocks.release(warp.number, lanes, clock);
  clocks.adopt(warp.number, lanes, clock);
}

} // namespace mlir::layout::ptx
