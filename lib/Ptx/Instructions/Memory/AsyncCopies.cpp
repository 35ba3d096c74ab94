//===- AsyncCopies.cpp - cp.async and its groups --------------------------===//

#include "Ptx/Instructions/Families.h"
#include <cstring>

namespace mlir::layout::ptx {

/// `count` bytes are written. The operand is how many of them are read, or with
/// `mode` whether to read none.
static void beginCopy(Warp &warp, const Instruction &in) {
  uint64_t targets[warpSize], sources[warpSize];
  Mask reading = 0;
  forEachLane(warp.active, [&](unsigned lane) {
    Transfers &own = warp.lanes[lane].transfers;
    uint64_t given = warp[in.operands[0]][lane];
    uint32_t bytes = in.mode ? (given & 1 ? 0 : in.count) : uint32_t(given);
    if (bytes > in.count)
      return warp.fail(lane, "a copy of " + Twine(in.count) +
                                 " bytes cannot read " + Twine(bytes));
    targets[lane] = warp.findAddress(lane, in.addresses[0]);
    sources[lane] = warp.findAddress(lane, in.addresses[1]);
    warp.resolve(lane, targets[lane], in.count, in.count);
    // The pending ones must not take all memory.
    constexpr size_t mostPending = 1 << 14;
    if (own.copies.size() == mostPending)
      landCopies(warp.block, own, own.copies.front().number);
    Copy &copy = own.copies.emplace_back(
        Copy{own.copyGroups.begin(), uint32_t(targets[lane]), in.count, {}});
    if (bytes > 0)
      std::memcpy(copy.data.data(),
                  warp.resolve(lane, sources[lane], bytes, in.count), bytes);
    reading |= Mask(bytes > 0) << lane;
    std::optional<Sanitizer> &sanitizer = warp.block.sanitizer;
    if (!sanitizer)
      return;
    Access access = sanitizer->makeAccess(
        warp, lane, Use::Write, Proxy::Generic, Queue::Copies, copy.number);
    sanitizer->checkPlace(warp, lane, in.addresses[0], targets[lane], in.count);
    sanitizer->check(access, targets[lane], in.count);
    access.use = Use::Read;
    sanitizer->check(access, sources[lane], bytes);
  });
  if (warp.block.hasFailed())
    return;
  warp.count(targets, warp.active, in.count);
  warp.count(sources, reading, in.count);
}

static void commit(Warp &warp, const Instruction &) {
  forEachLane(warp.active, [&](unsigned lane) {
    warp.lanes[lane].transfers.copyGroups.commit();
  });
}

/// The last `count` groups stay pending.
static void wait(Warp &warp, const Instruction &in) {
  forEachLane(warp.active, [&](unsigned lane) {
    Transfers &own = warp.lanes[lane].transfers;
    uint32_t last = own.copyGroups.findLastBefore(in.count);
    landCopies(warp.block, own, last);
    if (std::optional<Sanitizer> &sanitizer = warp.block.sanitizer)
      sanitizer->clocks.complete(warp.getThread(lane), Queue::Copies, last);
  });
}

/// All copies so far land now, but only an mbarrier tells of it. With `mode`,
/// that counts as an arrival.
static void reportTo(Warp &warp, const Instruction &in) {
  std::optional<Sanitizer> &sanitizer = warp.block.sanitizer;
  if (sanitizer)
    sanitizer->beginStep(warp);
  forEachLane(warp.active, [&](unsigned lane) {
    MemoryBarrier *barrier = findMemoryBarrier(warp, lane, in.addresses[0]);
    if (!barrier)
      return;
    Transfers &own = warp.lanes[lane].transfers;
    landCopies(warp.block, own, own.copyGroups.getLast());
    if (sanitizer) {
      sanitizer->arrive(warp, lane, *barrier, "copy");
      barrier->phases.addCopy();
      sanitizer->clocks.complete(barrier->clock, Queue::Copies,
                                 warp.getThread(lane),
                                 own.copyGroups.getLast());
    }
    barrier->arrivalsDue -= in.mode;
    if (barrier->arrivalsDue < 0)
      return warp.fail(
          lane, "more threads arrive at this mbarrier than its phase counts");
    settle(warp.block, *barrier);
  });
}

static void decodeCopy(Decoder &it) {
  bool skipsFirstCache = it.expectOne({"ca", "cg"});
  bool hasPolicy = it.take("L2::cache_hint");
  it.takeStarting("L2::");
  it.require(it.takeSpace() == Space::Shared &&
             it.takeSpace() == Space::Global);
  it.result.run = beginCopy;
  it.addAddress(Space::Shared);
  it.addAddress(Space::Global);
  uint64_t bytes = it.result.count = it.expectInteger();
  it.require(bytes == 16 || (!skipsFirstCache && (bytes == 4 || bytes == 8)));
  if (it.statement.operands.size() > 3U + hasPolicy) {
    it.result.mode = it.countBits(it.peek()) == 1;
    it.addSource(word);
  } else {
    it.result.operands.push_back(it.names.getConstant(bytes));
  }
  if (hasPolicy)
    it.next();
}

ArrayRef<Row> getAsyncCopyRows() {
  static const Row rows[] = {
      {"cp.async", decodeCopy},
      {"cp.async.mbarrier.arrive",
       [](Decoder &it) {
         it.result.run = reportTo;
         it.result.mode = it.take("noinc");
         it.require(it.take("b64"));
         it.addAddress(it.takeSpace());
       }},
      {"cp.async.commit_group", [](Decoder &it) { it.result.run = commit; }},
      {"cp.async.wait_group",
       [](Decoder &it) {
         it.result.run = wait;
         it.result.count = it.expectInteger();
       }},
      {"cp.async.wait_all",
       [](Decoder &it) {
         it.result.run = [](Warp &warp, const Instruction &in) {
           commit(warp, in);
           wait(warp, in);
         };
       }},
  };
  return rows;
}

} // namespace mlir::layout::ptx
