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
  if (found == warp.block.memoryBarriers.end() ||
      place - sharedWindow >= windowBytes)
    warp.fail(lane, "no mbarrier is initialized at this address");
  else
    warp.check(lane, place, 1, Sanitizer::Atomic);
  return warp.block.hasFailed() ? nullptr : &found->second;
}

void settle(Block &block, MemoryBarrier &barrier) {
  ++block.events;
  if (barrier.arrivalsDue != 0 || barrier.bytesDue != 0)
    return;
  ++barrier.phase;
  barrier.arrivalsDue = barrier.arrivals;
  barrier.ended = barrier.clock;
}

/// With `mode` it invalidates the barrier instead.
static void initialize(Warp &warp, const Instruction &in) {
  forEachLane(warp.active, [&](unsigned lane) {
    uint64_t place = warp.findAddress(lane, in.addresses[0]);
    int64_t count = uint32_t(warp[in.operands[0]][lane]);
    warp.resolve(lane, place, 8, 8);
    if (place - sharedWindow >= windowBytes || count < 1 || count > mostCount)
      return warp.fail(lane,
                       "an mbarrier lies in shared memory, and counts 1 to " +
                           Twine(mostCount) + " arrivals");
    auto &barriers = warp.block.memoryBarriers;
    auto old = barriers.find(uint32_t(place));
    warp.check(lane, place, 8, Sanitizer::Write,
               /*keepsValue=*/old != barriers.end() &&
                   old->second.arrivals == count);
    barriers.erase(uint32_t(place));
    if (!in.mode)
      barriers.emplace(uint32_t(place), MemoryBarrier{count, count});
  });
}

namespace {
enum Update : uint32_t { Drops = 1, CompletesBytes = 2, MustNotComplete = 4 };
} // namespace

/// The operands are the phase before, the arrivals, and the bytes to expect.
static void update(Warp &warp, const Instruction &in) {
  forEachLane(warp.active, [&](unsigned lane) {
    MemoryBarrier *barrier = findMemoryBarrier(warp, lane, in.addresses[0]);
    if (!barrier)
      return;
    int64_t count = uint32_t(warp[in.operands[1]][lane]),
            bytes = uint32_t(warp[in.operands[2]][lane]);
    uint64_t phase = barrier->phase;
    barrier->bytesDue += in.mode & CompletesBytes ? -bytes : bytes;
    barrier->arrivalsDue -= count;
    barrier->arrivals -= in.mode & Drops ? count : 0;
    if (barrier->arrivalsDue < 0)
      return warp.fail(
          lane, "more threads arrive at this mbarrier than its phase counts");
    if (std::abs(barrier->bytesDue) > mostCount)
      return warp.fail(lane, "an mbarrier expects at most " + Twine(mostCount) +
                                 " bytes");
    if (warp.block.sanitizer && count > 0)
      warp.block.sanitizer->release(warp.getThread(lane), barrier->clock);
    settle(warp.block, *barrier);
    if (in.mode & MustNotComplete && barrier->phase != phase)
      warp.fail(lane, "this arrival must not end the phase, but it does");
    warp[in.operands[0]][lane] = phase;
  });
}

static void land(Block &block, MemoryBarrier &barrier, uint32_t address) {
  for (uint64_t phase = barrier.phase;
       barrier.phase == phase && barrier.arrivalsDue == 0 &&
       !barrier.loads.empty();
       barrier.loads.pop_front()) {
    const BulkCopy &copy = barrier.loads.front();
    for (const Chunk &chunk : copy.chunks)
      llvm::copy(chunk.data, &block.shared[chunk.address]);
    barrier.bytesDue -= 16 * int64_t(copy.chunks.size());
    if (block.sanitizer)
      Sanitizer::advance(
          barrier.clock,
          block.sanitizer->getActor(Queue::Transactions, address), copy.number);
    settle(block, barrier);
  }
}

/// The operand is a phase or its parity. Either way, only the parity counts.
static void wait(Warp &warp, const Instruction &in) {
  Mask unlucky = 0;
  forEachLane(warp.active, [&](unsigned lane) {
    MemoryBarrier *barrier = findMemoryBarrier(warp, lane, in.addresses[0]);
    if (!barrier)
      return;
    auto hasEnded = [&] {
      return (barrier->phase ^ warp[in.operands[1]][lane]) % 2 != 0;
    };
    if (!hasEnded())
      land(warp.block, *barrier,
           uint32_t(warp.findAddress(lane, in.addresses[0])));
    bool isOver = hasEnded();
    if (isOver && warp.block.sanitizer)
      warp.block.sanitizer->acquire(warp.getThread(lane), barrier->ended);
    unlucky |= Mask(!isOver) << lane;
    warp[in.operands[0]][lane] = isOver;
  });
  if (unlucky)
    warp.giveWay(unlucky);
}

static void addBarrier(Decoder &it) {
  ignoreOrdering(it);
  it.require(it.take("b64"));
  it.addAddress(it.takeSpace());
}

static void decodeArrival(Decoder &it, uint32_t mode) {
  bool expectsBytes = it.take("expect_tx");
  it.result.mode = mode | (it.take("noComplete") ? MustNotComplete : 0);
  it.result.run = update;
  it.addResult();
  addBarrier(it);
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
  addBarrier(it);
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
      {"mbarrier.test_wait", decodeWait},
      {"mbarrier.try_wait", decodeWait},
  };
  return rows;
}

} // namespace mlir::layout::ptx
