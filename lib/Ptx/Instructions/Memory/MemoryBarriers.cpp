//===- MemoryBarriers.cpp - mbarrier --------------------------------------===//

#include "Ptx/Instructions/Families.h"
#include "llvm/ADT/STLExtras.h"

namespace mlir::layout::ptx {

static constexpr int64_t mostCount = (1 << 20) - 1;

MemoryBarrier *findMemoryBarrier(Warp &warp, unsigned lane,
                                 const Address &address) {
  uint64_t place = warp.findAddress(lane, address);
  warp.resolve(lane, place, 8, 8);
  auto found = warp.block.memoryBarriers.find(uint32_t(place));
  if (found == warp.block.memoryBarriers.end() || !isShared(place))
    warp.fail(lane, "no mbarrier is initialized at this address");
  else if (warp.block.sanitizer)
    warp.block.sanitizer->checkUse(warp, lane, found->second);
  return warp.block.hasFailed() ? nullptr : &found->second;
}

/// With `mode` it invalidates the barrier instead.
static void initialize(Warp &warp, const Instruction &in) {
  forEachLane(warp.active, [&](unsigned lane) {
    uint64_t place = warp.findAddress(lane, in.addresses[0]);
    int64_t count = uint32_t(warp[in.operands[0]][lane]);
    warp.resolve(lane, place, 8, 8);
    if (!isShared(place) || count < 1 || count > mostCount)
      return warp.fail(lane,
                       "an mbarrier lies in shared memory, and counts 1 to " +
                           Twine(mostCount) + " arrivals");
    MemoryBarrier fresh{uint32_t(place), count, count};
    auto &barriers = warp.block.memoryBarriers;
    auto old = barriers.find(fresh.address);
    if (std::optional<Sanitizer> &sanitizer = warp.block.sanitizer) {
      fresh.initialization = sanitizer->makeAccess(warp, lane, Use::Write);
      sanitizer->checkPlace(warp, lane, in.addresses[0], place, 8);
      sanitizer->check(fresh.initialization, place, 8,
                       /*keepsValue=*/old == barriers.end()
                           ? in.mode
                           : old->second.arrivals == count);
      if (old != barriers.end() &&
          (!old->second.loads.empty() || old->second.unawaited))
        warp.fail(lane, "a race on this mbarrier, which a copy that was not "
                        "waited for still uses");
    }
    ++warp.block.changes;
    barriers.erase(fresh.address);
    if (!in.mode)
      barriers.emplace(uint32_t(place), std::move(fresh));
  });
}

namespace {
enum Update : uint32_t { Drops = 1, CompletesBytes = 2, MustNotComplete = 4 };
} // namespace

/// The operands are a token, the arrivals, and the bytes to expect. A token has
/// the phase before, and in its high word the arrivals that were due.
static void update(Warp &warp, const Instruction &in) {
  std::optional<Sanitizer> &sanitizer = warp.block.sanitizer;
  if (sanitizer)
    sanitizer->beginStep(warp);
  forEachLane(warp.active, [&](unsigned lane) {
    MemoryBarrier *barrier = findMemoryBarrier(warp, lane, in.addresses[0]);
    if (!barrier)
      return;
    int64_t count = uint32_t(warp[in.operands[1]][lane]),
            bytes = uint32_t(warp[in.operands[2]][lane]);
    uint64_t phase = barrier->phase,
             token = uint64_t(barrier->arrivalsDue) << 32 | uint32_t(phase);
    barrier->bytesDue += in.mode & CompletesBytes ? -bytes : bytes;
    barrier->arrivalsDue -= count;
    barrier->arrivals -= in.mode & Drops ? count : 0;
    if (barrier->arrivalsDue < 0)
      return warp.fail(
          lane, "more threads arrive at this mbarrier than its phase counts");
    if (std::abs(barrier->bytesDue) > mostCount)
      return warp.fail(lane, "an mbarrier expects at most " + Twine(mostCount) +
                                 " bytes");
    if (sanitizer) {
      sanitizer->arrive(warp, lane, *barrier,
                        count > 0 ? "arrival" : "count of bytes");
      sanitizer->clocks.release(warp.number, Mask(1) << lane, barrier->clock,
                                count > 0 && in.ordering.releases);
    }
    settle(warp.block, *barrier);
    if (in.mode & MustNotComplete && barrier->phase != phase)
      warp.fail(lane, "this arrival must not end the phase, but it does");
    warp[in.operands[0]][lane] = token;
  });
}

/// The operand is a token or a parity. Either way, only the parity counts.
static void wait(Warp &warp, const Instruction &in) {
  std::optional<Sanitizer> &sanitizer = warp.block.sanitizer;
  if (sanitizer)
    sanitizer->beginStep(warp);
  Mask unlucky = 0;
  forEachLane(warp.active, [&](unsigned lane) {
    MemoryBarrier *barrier = findMemoryBarrier(warp, lane, in.addresses[0]);
    if (!barrier)
      return;
    auto hasEnded = [&] {
      return (barrier->phase ^ warp[in.operands[1]][lane]) % 2 != 0;
    };
    while (!hasEnded() && barrier->arrivalsDue == 0 && !barrier->loads.empty())
      landLoad(warp.block, *barrier, 0);
    bool isOver = hasEnded();
    if (isOver && sanitizer)
      sanitizer->pass(warp, lane, *barrier);
    unlucky |= Mask(!isOver) << lane;
    warp[in.operands[0]][lane] = isOver;
  });
  if (unlucky)
    warp.yield(unlucky);
}

static void addBarrier(Decoder &it, StringRef ordering = "relaxed") {
  it.takeOrdering(ordering);
  it.require(it.take("b64"));
  it.addAddress(it.takeSpace());
}

static void decodeArrival(Decoder &it, uint32_t mode) {
  bool expectsBytes = it.take("expect_tx");
  it.result.mode = mode | (it.take("noComplete") ? MustNotComplete : 0);
  it.result.run = update;
  it.role = Role::Acts;
  it.addResult();
  addBarrier(it, "release");
  if (expectsBytes || !it.hasOperand())
    it.result.operands.push_back(it.names.getConstant(1));
  if (it.hasOperand())
    it.addSource(word);
  it.result.operands.resize(3, zero);
}

static void decodeBytes(Decoder &it, uint32_t mode) {
  it.result.mode = mode;
  it.result.run = update;
  it.result.operands = {sink, zero};
  addBarrier(it);
  it.addSource(word);
}

static void decodeWait(Decoder &it) {
  it.ignore({"parity"});
  it.result.run = wait;
  it.result.steers = true;
  it.addResult();
  addBarrier(it, "acquire");
  it.addSource(word);
  // How long it may sleep.
  if (it.hasOperand())
    it.next();
}

ArrayRef<Row> getMemoryBarrierRows() {
  static const Row rows[] = {
      {"mbarrier.init",
       [](Decoder &it) {
         it.result.run = initialize;
         addBarrier(it);
         it.addSource(word);
       }},
      {"mbarrier.inval",
       [](Decoder &it) {
         it.result.run = initialize;
         it.result.mode = 1;
         addBarrier(it);
         it.result.operands.push_back(it.names.getConstant(1));
       }},
      {"mbarrier.arrive", [](Decoder &it) { decodeArrival(it, 0); }},
      {"mbarrier.arrive_drop", [](Decoder &it) { decodeArrival(it, Drops); }},
      {"mbarrier.expect_tx", [](Decoder &it) { decodeBytes(it, 0); }},
      {"mbarrier.complete_tx",
       [](Decoder &it) { decodeBytes(it, CompletesBytes); }},
      {"mbarrier.pending_count",
       [](Decoder &it) {
         it.require(it.take("b64"));
         it.computes(PTX_VALUE(a >> 32), Type());
       }},
      {"mbarrier.test_wait", decodeWait},
      {"mbarrier.try_wait", decodeWait},
  };
  return rows;
}

} // namespace mlir::layout::ptx
