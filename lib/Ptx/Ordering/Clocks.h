//===- Clocks.h - What lies in the past of each thread ----------*- C++ -*-===//
//
// An access is ordered after another if that is in its past. The order in which
// the machine happened to run them does not count. Each thread has a *clock* of
// its past, which barriers, and atomics that release and acquire, pass on.
//
// Thread 0 writes at its time 1, and arrives at a barrier: its clock goes into
// the barrier's, and its time becomes 2. Thread 5 leaves the barrier with that
// clock, so it knows time 1 of thread 0, and may read. Without the barrier it
// knows time 0, and the read is a race.
//
// Asynchronous work has its times in *queues* of their own. Not even the thread
// that began it has it in its past, until it has waited.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_PTX_ORDERING_CLOCKS_H
#define LAYOUT_LIB_PTX_ORDERING_CLOCKS_H

#include "Ptx/Code/Program.h"
#include "llvm/ADT/DenseMap.h"
#include "llvm/ADT/DenseSet.h"
#include <map>
#include <memory>
#include <queue>

namespace mlir::layout::ptx {

/// Each thread has one time in each queue but the last.
enum class Queue : uint8_t {
  /// Its own accesses.
  Thread,
  /// Its `cp.async`, by their numbers.
  Copies,
  /// The last times of those two that lie before a proxy fence for shared
  /// memory, and of the first before a fence for `mbarrier.init`.
  SharedFence,
  CopyFence,
  InitFence,
  /// Its bulk stores that have read their source, and written their target.
  StoreReads,
  StoreWrites,
  /// The last of its own times before each of the other proxy fences.
  GlobalFence,
  MapRelease,
  MapAcquire,
  /// The same before a fence that releases to the whole GPU.
  WideFence,
  /// Work of no one thread: the loads of an mbarrier, or a warpgroup's
  /// products.
  Common
};

/// What some lanes of a warp did at one time.
struct Event {
  uint32_t block, time;
  Mask lanes;
  /// The warp, or in `Queue::Common` the actor.
  uint16_t owner;
  Queue queue;
};

struct Release;

/// For each queue of each thread, the last of its times that lies in the past.
struct Clock {
  /// Threads that have met share these, until one of them learns more.
  std::shared_ptr<std::vector<uint32_t>> times;
  /// Later times of one thread.
  std::array<uint32_t, size_t(Queue::Common)> own = {};
  uint16_t thread = 0;
  /// What it knows of earlier blocks.
  const Release *earlier = nullptr;
};

/// What a block has released to others, or with no times, two of these joined.
struct Release {
  /// No part of it is from a later block.
  uint32_t block;
  Clock clock;
  const Release *other = nullptr;
};

class Clocks {
public:
  explicit Clocks(unsigned threads);
  void beginBlock();
  uint32_t getBlock() const { return block; }
  /// Whether no other block can ever be ordered after this one, which has
  /// ended.
  bool isSilent(uint32_t ended) const {
    return ended != block && !speakers.contains(ended);
  }

  Event now(unsigned thread) const {
    return {block, warpTimes[thread / warpSize], Mask(1) << thread % warpSize,
            uint16_t(thread / warpSize), Queue::Thread};
  }
  /// A number in `Queue::Common`, for a key that is unique in the block.
  uint16_t getActor(uint32_t key) {
    return actors.try_emplace(key, actors.size()).first->second;
  }

  /// Whether `thread` knows of `event` in all its lanes, or in any.
  bool isPast(const Event &event, unsigned thread, bool inAll = true) {
    return isSettled(event) || isInClock(event, thread, inAll);
  }
  /// Whether all threads have met since.
  bool isSettled(const Event &event) const {
    return event.block == block && event.queue == Queue::Thread &&
           event.time <= settled[event.owner];
  }
  /// Whether it would know of one in an earlier block, had the relaxed reads of
  /// this block acquired.
  bool wasObserved(const Event &event);
  bool hasFencedGlobal() const { return isGlobalFenced; }

  /// Puts the past of some lanes into `clock`. Without `isOrdered`, that is
  /// their past at their last fence.
  void release(unsigned warp, Mask lanes, Clock &clock, bool isOrdered = true);
  /// Without `isOrdered`, the thread only learns it at its next fence.
  void acquire(unsigned thread, const Clock &clock, bool isOrdered = true);
  /// The same for a clock that they have all just released into.
  void adopt(unsigned warp, Mask lanes, const Clock &clock);
  /// All threads have met.
  void settle();
  void fence(unsigned warp, Mask lanes, Ordering ordering);
  /// What the lanes know of the queue `from` now also holds for `to`.
  void fenceProxy(unsigned warp, Mask lanes, Queue from, Queue to);

  /// A strong read, and a strong write. One that `continues` keeps what others
  /// have released at the address.
  void observe(unsigned thread, uint64_t address, Ordering ordering);
  void publish(unsigned thread, uint64_t address, Ordering ordering,
               bool continues);
  /// A weak write ends that.
  void forget(uint64_t address) { flags.erase(address); }

  /// Asynchronous work up to `time` is complete, as far as a thread or a clock
  /// knows.
  void complete(unsigned thread, Queue queue, uint32_t time);
  void completeInWarp(unsigned warp, uint16_t actor, uint32_t time);
  void complete(Clock &clock, Queue queue, unsigned owner, uint32_t time);

private:
  using Times = decltype(Clock::times);
  struct Thread {
    Clock now;
    /// At its last fence that releases, and its last such in a wide scope.
    std::optional<Clock> fenced, fencedWidely;
    /// What its next fence acquires; of other blocks, only in a wide scope.
    Clock observed;
    const Release *observedWidely = nullptr;
  };
  /// What has been released at an address.
  struct Flag {
    uint32_t block = 0;
    uint16_t writer = 0;
    /// A few are kept apart, since a joined clock has times of its own.
    SmallVector<Clock, 0> inBlock = {}, widely = {};
    const Release *earlier = nullptr;
  };
  /// A walk through releases, from the latest block down, as far as is needed.
  struct Search {
    std::priority_queue<std::pair<uint32_t, const Release *>> open;
    llvm::DenseSet<const Release *> seen;
    llvm::DenseMap<uint32_t, SmallVector<const Clock *, 1>> found;
  };

  size_t indexOf(Queue queue, unsigned owner) const {
    return size_t(queue) * threads.size() + owner;
  }
  bool knows(const Clock &clock, const Event &event, unsigned lane) const;
  bool isInClock(const Event &event, unsigned thread, bool inAll);
  bool isReleased(const Event &event, const Release *root, bool inAll);
  Clock &stamp(unsigned thread);
  void flatten(Clock &clock);
  Times merge(const Times &a, const Times &b);
  const Release *link(const Release *a, const Release *b);
  void join(Clock &into, const Clock &from);
  void renew(Flag &flag);
  std::optional<Clock> findFencedWidely(const Thread &thread);

  uint32_t block = 0;
  std::vector<Thread> threads;
  /// All lanes of a warp count in one time. What is settled, all threads know.
  std::array<uint32_t, warpSize> warpTimes = {}, settled = {};
  llvm::DenseMap<uint32_t, uint16_t> actors;
  bool isGlobalFenced = false, hasWideFence = false;

  llvm::DenseMap<uint64_t, Flag> flags;
  std::deque<Release> releases;
  llvm::DenseSet<uint32_t> speakers;
  const Release *observedInBlock = nullptr;
  llvm::DenseMap<const Release *, Search> searches;
  /// For an event, the last release that was found to know of all its lanes.
  std::map<std::tuple<uint32_t, uint32_t, Mask, uint16_t, Queue>,
           const Release *>
      witnesses;
  /// The lanes of a warp mostly ask the same.
  std::array<Times, 3> lastMerge;
  std::array<Times, 2> lastFenced;
};

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_ORDERING_CLOCKS_H
