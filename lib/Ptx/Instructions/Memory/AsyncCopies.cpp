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
    Lane &own = warp.lanes[lane];
    uint64_t given = warp[in.operands[0]][lane];
    uint32_t bytes = in.mode ? (given & 1 ? 0 : in.count) : uint32_t(given);
    if (bytes > in.count)
      return warp.fail(lane, "a copy of " + Twine(in.count) +
                                 " bytes cannot read " + Twine(bytes));
    targets[lane] = warp.findAddress(lane, in.addresses[0]);
    sources[lane] = warp.findAddress(lane, in.addresses[1]);
    warp.resolve(lane, targets[lane], in.count, in.count);
    Copy &copy = own.copies.emplace_back(
        Copy{own.copyGroups + 1, uint32_t(targets[lane]), in.count, {}});
    if (bytes > 0)
      std::memcpy(copy.data.data(),
                  warp.resolve(lane, sources[lane], bytes, in.count), bytes);
    reading |= Mask(bytes > 0) << lane;
    if (std::optional<Sanitizer> &sanitizer = warp.block.sanitizer)
      warp.check(lane, targets[lane], in.count,
                 {&in, sanitizer->getActor(Queue::Copies, warp.getThread(lane)),
                  copy.group, uint16_t(warp.getThread(lane)),
                  Sanitizer::Write});
  });
  if (warp.block.hasFailed())
    return;
  warp.count(targets, warp.active, in.count);
  warp.count(sources, reading, in.count);
}

static void commit(Warp &warp, const Instruction &) {
  forEachLane(warp.active,
              [&](unsigned lane) { ++warp.lanes[lane].copyGroups; });
}

static void land(Warp &warp, unsigned lane, uint32_t lastGroup) {
  std::deque<Copy> &copies = warp.lanes[lane].copies;
  for (; !copies.empty() && copies.front().group <= lastGroup;
       copies.pop_front())
    std::memcpy(&warp.block.shared[copies.front().address],
                copies.front().data.data(), copies.front().bytes);
}

/// A copy lands as late as it may: here. The last `count` groups stay pending.
static void wait(Warp &warp, const Instruction &in) {
  forEachLane(warp.active, [&](unsigned lane) {
    Lane &own = warp.lanes[lane];
    uint32_t last = own.copyGroups - std::min(own.copyGroups, in.count);
    land(warp, lane, last);
    if (std::optional<Sanitizer> &sanitizer = warp.block.sanitizer)
      Sanitizer::advance(
          sanitizer->getClock(warp.getThread(lane)),
          sanitizer->getActor(Queue::Copies, warp.getThread(lane)), last);
  });
}

/// All copies so far land now, but only an mbarrier tells of it. With `mode`,
/// that counts as an arrival.
static void reportTo(Warp &warp, const Instruction &in) {
  forEachLane(warp.active, [&](unsigned lane) {
    MemoryBarrier *barrier = findMemoryBarrier(warp, lane, in.addresses[0]);
    if (!barrier)
      return;
    uint32_t last = warp.lanes[lane].copyGroups + 1;
    land(warp, lane, last);
    if (std::optional<Sanitizer> &sanitizer = warp.block.sanitizer)
      Sanitizer::advance(
          barrier->clock,
          sanitizer->getActor(Queue::Copies, warp.getThread(lane)), last);
    barrier->arrivalsDue -= in.mode;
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
    it.result.mode = it.peek().kind == Operand::Name &&
                     it.names.isPredicate(it.peek().name, it.statement.scope);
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
