//===- Clocks.cpp - What lies in the past of each thread ------------------===//

#include "Ptx/Ordering/Clocks.h"
#include "llvm/Support/MathExtras.h"

namespace mlir::layout::ptx {

Clocks::Clocks(unsigned threads) : threads(threads) {}

void Clocks::beginBlock() {
  ++block;
  for (auto [number, thread] : llvm::enumerate(threads)) {
    thread = {};
    thread.now.thread = number;
  }
  warpTimes.fill(1);
  settled.fill(0);
  actors.clear();
  isGlobalFenced = hasWideFence = false;
  observedInBlock = nullptr;
  searches.clear();
}

//===----------------------------------------------------------------------===//
// Asking
//===----------------------------------------------------------------------===//

bool Clocks::knows(const Clock &clock, const Event &event,
                   unsigned lane) const {
  bool isCommon = event.queue == Queue::Common;
  unsigned owner = isCommon ? event.owner : event.owner * warpSize + lane;
  if (!isCommon && owner == clock.thread &&
      event.time <= clock.own[size_t(event.queue)])
    return true;
  size_t index = indexOf(event.queue, owner);
  return clock.times && index < clock.times->size() &&
         event.time <= (*clock.times)[index];
}

template <typename Holds>
static bool holdsInLanes(Mask lanes, bool inAll, Holds holds) {
  for (; lanes; lanes &= lanes - 1)
    if (holds(unsigned(llvm::countr_zero(lanes))) != inAll)
      return !inAll;
  return inAll;
}

bool Clocks::isInClock(const Event &event, unsigned thread, bool inAll) {
  const Clock &clock = threads[thread].now;
  if (event.block != block)
    return isReleased(event, clock.earlier, inAll);
  return holdsInLanes(event.lanes, inAll, [&](unsigned lane) {
    return (event.queue == Queue::Thread &&
            event.owner * warpSize + lane == thread) ||
           knows(clock, event, lane);
  });
}

bool Clocks::isReleased(const Event &event, const Release *root, bool inAll) {
  if (!root || isSilent(event.block))
    return false;
  Search &search = searches[root];
  auto enter = [&](const Release *next) {
    if (next && search.seen.insert(next).second)
      search.open.emplace(next->block, next);
  };
  enter(root);
  // A long chain of blocks is not walked again by each of them.
  const Release *&witness = witnesses[{event.block, event.time, event.lanes,
                                       event.owner, event.queue}];
  while (!search.open.empty() && search.open.top().first >= event.block) {
    if (search.seen.contains(witness)) {
      witness = root;
      return true;
    }
    const Release *next = search.open.top().second;
    search.open.pop();
    search.found[next->block].push_back(&next->clock);
    enter(next->clock.earlier);
    enter(next->other);
  }
  ArrayRef<const Clock *> found = search.found[event.block];
  auto isKnown = [&](unsigned lane) {
    return llvm::any_of(
        found, [&](const Clock *clock) { return knows(*clock, event, lane); });
  };
  if (holdsInLanes(event.lanes, /*inAll=*/true, isKnown))
    witness = root;
  return holdsInLanes(event.lanes, inAll, isKnown);
}

bool Clocks::wasObserved(const Event &event) {
  return event.block != block &&
         isReleased(event, observedInBlock, /*inAll=*/true);
}

//===----------------------------------------------------------------------===//
// Joining clocks
//===----------------------------------------------------------------------===//

/// The times of `clock`, which no other then shares, and at least `size`.
static std::vector<uint32_t> &edit(Clock &clock, size_t size) {
  if (!clock.times)
    clock.times = std::make_shared<std::vector<uint32_t>>();
  else if (clock.times.use_count() > 1)
    clock.times = std::make_shared<std::vector<uint32_t>>(*clock.times);
  if (clock.times->size() < size)
    clock.times->resize(size);
  return *clock.times;
}

void Clocks::complete(Clock &clock, Queue queue, unsigned owner,
                      uint32_t time) {
  size_t index = indexOf(queue, owner);
  if (time >
      (clock.times && index < clock.times->size() ? (*clock.times)[index] : 0))
    edit(clock, llvm::alignTo(index + 1, threads.size()))[index] = time;
}

void Clocks::complete(unsigned thread, Queue queue, uint32_t time) {
  uint32_t &own = threads[thread].now.own[size_t(queue)];
  own = std::max(own, time);
}

void Clocks::completeInWarp(unsigned warp, uint16_t actor, uint32_t time) {
  Clock done;
  complete(done, Queue::Common, actor, time);
  for (unsigned lane = 0; lane < warpSize; ++lane)
    acquire(warp * warpSize + lane, done);
}

void Clocks::flatten(Clock &clock) {
  for (auto [queue, time] : llvm::enumerate(clock.own))
    complete(clock, Queue(queue), clock.thread, std::exchange(time, 0));
}

Clocks::Times Clocks::merge(const Times &a, const Times &b) {
  if (!a || !b || a == b)
    return a ? a : b;
  if (a == lastMerge[0] && b == lastMerge[1])
    return lastMerge[2];
  const Times &longer = a->size() > b->size() ? a : b,
              &shorter = a->size() > b->size() ? b : a;
  auto result = std::make_shared<std::vector<uint32_t>>(*longer);
  std::transform(shorter->begin(), shorter->end(), result->begin(),
                 result->begin(),
                 [](uint32_t x, uint32_t y) { return std::max(x, y); });
  lastMerge = {a, b, *result == *b ? b : *result == *a ? a : result};
  return lastMerge[2];
}

const Release *Clocks::link(const Release *a, const Release *b) {
  if (!a || !b || a == b || a->other == b)
    return a ? a : b;
  if (b->clock.earlier == a || b->other == a)
    return b;
  if (releases.back().clock.earlier != a || releases.back().other != b ||
      releases.back().block != std::max(a->block, b->block)) {
    releases.push_back({std::max(a->block, b->block), {}, b});
    releases.back().clock.earlier = a;
  }
  return &releases.back();
}

void Clocks::join(Clock &into, const Clock &from) {
  into.times = merge(into.times, from.times);
  for (auto [queue, time] : llvm::enumerate(from.own))
    if (into.thread == from.thread)
      into.own[queue] = std::max(into.own[queue], time);
    else if (time != 0)
      complete(into, Queue(queue), from.thread, time);
  into.earlier = link(into.earlier, from.earlier);
}

//===----------------------------------------------------------------------===//
// Barriers and fences
//===----------------------------------------------------------------------===//

/// The clock of `thread` with all that it did so far. The warp's time has to
/// move on before it does more.
Clock &Clocks::stamp(unsigned thread) {
  Clock &clock = threads[thread].now;
  clock.own[size_t(Queue::Thread)] = warpTimes[thread / warpSize];
  return clock;
}

void Clocks::release(unsigned warp, Mask lanes, Clock &clock, bool isOrdered) {
  const Clock *last = nullptr;
  forEachLane(lanes, [&](unsigned lane) {
    unsigned thread = warp * warpSize + lane;
    if (!isOrdered && !threads[thread].fenced)
      return;
    const Clock &own = isOrdered ? stamp(thread) : *threads[thread].fenced;
    if (!last || last->times != own.times)
      clock.times = merge(clock.times, own.times);
    if (!last || last->earlier != own.earlier)
      clock.earlier = link(clock.earlier, own.earlier);
    for (auto [queue, time] : llvm::enumerate(own.own))
      if (time != 0)
        complete(clock, Queue(queue), thread, time);
    last = &own;
  });
  ++warpTimes[warp];
}

void Clocks::acquire(unsigned thread, const Clock &clock, bool isOrdered) {
  join(isOrdered ? threads[thread].now : threads[thread].observed, clock);
}

void Clocks::adopt(unsigned warp, Mask lanes, const Clock &clock) {
  forEachLane(lanes, [&](unsigned lane) {
    Clock &own = threads[warp * warpSize + lane].now;
    own.times = clock.times;
    own.earlier = clock.earlier;
  });
}

void Clocks::settle() {
  for (auto [time, known] : llvm::zip_equal(warpTimes, settled))
    known = time - 1;
}

void Clocks::fence(unsigned warp, Mask lanes, Ordering ordering) {
  forEachLane(lanes, [&](unsigned lane) {
    unsigned number = warp * warpSize + lane;
    Thread &thread = threads[number];
    if (ordering.acquires)
      join(thread.now, std::exchange(thread.observed, {}));
    if (ordering.acquires && ordering.isWide)
      thread.now.earlier = link(thread.now.earlier,
                                std::exchange(thread.observedWidely, nullptr));
    if (ordering.releases)
      thread.fenced = stamp(number);
    if (ordering.releases && ordering.isWide)
      thread.fencedWidely = thread.fenced;
  });
  if (ordering.releases && ordering.isWide) {
    hasWideFence = true;
    fenceProxy(warp, lanes, Queue::Thread, Queue::WideFence);
  }
  ++warpTimes[warp];
}

void Clocks::fenceProxy(unsigned warp, Mask lanes, Queue from, Queue to) {
  isGlobalFenced |= to == Queue::GlobalFence;
  Times before, after;
  forEachLane(lanes, [&](unsigned lane) {
    Clock &clock = stamp(warp * warpSize + lane);
    clock.own[size_t(to)] = clock.own[size_t(from)];
    if (!clock.times || clock.times->size() <= indexOf(from, 0))
      return;
    if (clock.times != before) {
      before = clock.times;
      std::vector<uint32_t> &times = edit(clock, indexOf(to, threads.size()));
      std::copy_n(&times[indexOf(from, 0)], threads.size(),
                  &times[indexOf(to, 0)]);
      after = clock.times;
    }
    clock.times = after;
  });
  ++warpTimes[warp];
}

//===----------------------------------------------------------------------===//
// Flags in memory
//===----------------------------------------------------------------------===//

/// Of an earlier block, only what it released widely is left.
void Clocks::renew(Flag &flag) {
  if (flag.block == block)
    return;
  for (const Clock &clock : flag.widely)
    flag.earlier =
        &releases.emplace_back(Release{flag.block, clock, flag.earlier});
  flag = {block, UINT16_MAX, {}, {}, flag.earlier};
}

void Clocks::observe(unsigned thread, uint64_t address, Ordering ordering) {
  auto found = flags.find(address);
  if (found == flags.end())
    return;
  Flag &flag = found->second;
  renew(flag);
  for (const Clock &clock : flag.inBlock)
    acquire(thread, clock, ordering.acquires);
  observedInBlock = link(observedInBlock, flag.earlier);
  Thread &own = threads[thread];
  const Release *&known =
      ordering.acquires ? own.now.earlier : own.observedWidely;
  if (ordering.isWide)
    known = link(known, flag.earlier);
}

/// CUDA's own samples have each writer fence before a barrier, and one thread
/// set the flag after it.
std::optional<Clock> Clocks::findFencedWidely(const Thread &thread) {
  std::optional<Clock> clock = thread.fencedWidely;
  const Times &known = thread.now.times;
  if (!known || known->size() <= indexOf(Queue::WideFence, 0))
    return clock;
  if (known != lastFenced[0]) {
    auto first = known->begin() + ptrdiff_t(indexOf(Queue::WideFence, 0));
    lastFenced = {known, std::make_shared<std::vector<uint32_t>>(
                             first, first + ptrdiff_t(threads.size()))};
  }
  if (!clock)
    clock.emplace();
  clock->times = merge(clock->times, lastFenced[1]);
  return clock;
}

void Clocks::publish(unsigned thread, uint64_t address, Ordering ordering,
                     bool continues) {
  Thread &own = threads[thread];
  if (!ordering.releases && !own.fenced && !hasWideFence &&
      (continues || !flags.count(address)))
    return;
  Flag &flag = flags[address];
  renew(flag);
  if (!continues && flag.writer != thread)
    flag = {block};
  flag.writer = thread;
  auto add = [&](SmallVector<Clock, 0> &into,
                 const std::optional<Clock> &fenced) {
    if (!ordering.releases && !fenced)
      return false;
    const Clock &clock = ordering.releases ? stamp(thread) : *fenced;
    constexpr size_t mostApart = 8;
    if (into.size() == mostApart) {
      while (into.size() > 1)
        join(into.front(), into.pop_back_val());
      flatten(into.front());
    }
    into.push_back(clock);
    return true;
  };
  add(flag.inBlock, own.fenced);
  if (ordering.isWide && isGlobal(address) &&
      add(flag.widely, findFencedWidely(own)))
    speakers.insert(block);
  warpTimes[thread / warpSize] += ordering.releases;
}

} // namespace mlir::layout::ptx
