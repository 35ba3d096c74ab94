//===- Sanitizer.h - Races in shared memory ---------------------*- C++ -*-===//
//
// Two accesses to a byte race if one of them writes, and neither is in the past
// of the other. The order in which the machine happened to run them does not
// count. Each thread has a *clock* of its past, which a barrier passes on.
//
// Thread 0 writes at its time 1, and arrives at a barrier: its clock goes into
// the barrier's, and its time becomes 2. Thread 5 leaves the barrier with that
// clock, so it knows time 1 of thread 0, and may read. Without the barrier it
// knows time 0, and the read is a race.
//
// An asynchronous copy is done by an *actor* of its own, whose time is the
// number of the group. Not even the thread that began it has that in its past,
// until it has waited.
//
// Bulk copies and `wgmma` read through the *asynchronous proxy*, which only
// sees a thread's write after a fence. So a clock has a second time for each
// thread: the last one that lies before such a fence.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_PTX_MACHINE_SANITIZER_H
#define LAYOUT_LIB_PTX_MACHINE_SANITIZER_H

#include "Ptx/Machine/Program.h"
#include "llvm/ADT/DenseMap.h"

namespace mlir::layout::ptx {

/// For each actor, the last of its times that lies in the past.
using Clock = std::vector<uint32_t>;

/// What an actor stands for, besides a thread.
enum class Queue : uint8_t {
  Copies,
  BulkCopies,
  Multiplications,
  Transactions
};

class Sanitizer {
public:
  /// To peek is to read what atomics may be updating.
  enum Use : uint8_t { Read, Write, Atomic, Peek };
  struct Access {
    const Instruction *instruction;
    uint32_t actor, time;
    /// The thread that began it.
    uint16_t thread;
    Use use;
    bool isThroughProxy = false;
  };
  /// Without `other`, it is a read of what was never written.
  struct Finding {
    uint64_t address;
    std::optional<Access> other;
    bool lacksFence = false;
  };

  /// Begins a block.
  void reset(unsigned threads, uint64_t sharedBytes);

  /// An access by the thread itself, now.
  Access now(unsigned thread, const Instruction &instruction, Use use) const {
    return {&instruction, thread, clocks[thread][thread], uint16_t(thread),
            use};
  }
  /// The actor for asynchronous work of `owner`, a thread or the like.
  uint32_t getActor(Queue queue, uint32_t owner);
  bool isAsynchronous(const Access &access) const {
    return access.actor >= clocks.size();
  }

  /// `keepsValue` is for a write of what is there already.
  std::optional<Finding> record(const Access &access, uint64_t address,
                                unsigned bytes, bool keepsValue = false);

  /// Puts the past of `thread` into `clock`, or takes that of `clock`.
  void release(unsigned thread, Clock &clock);
  void acquire(unsigned thread, const Clock &clock);
  void fenceProxy(unsigned thread);
  /// The work of `actor` up to `time` is complete, as far as `clock` knows.
  static void advance(Clock &clock, uint32_t actor, uint32_t time);
  Clock &getClock(unsigned thread) { return clocks[thread]; }

private:
  struct Byte {
    /// Several only if they all wrote one value, in one instruction.
    SmallVector<Access, 1> writes;
    /// Reads and atomics since then.
    SmallVector<Access, 1> others;
    bool hasAtomics = false;
  };

  bool isPast(const Access &access, unsigned thread) const {
    const Clock &clock = clocks[thread];
    return access.actor < clock.size() && access.time <= clock[access.actor];
  }
  std::optional<Finding> record(const Access &access, Byte &byte,
                                bool keepsValue);
  void append(SmallVector<Access, 1> &accesses, const Access &access);

  std::vector<Clock> clocks;
  llvm::DenseMap<std::pair<uint8_t, uint32_t>, uint32_t> actors;
  std::vector<Byte> shadow;
};

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_MACHINE_SANITIZER_H
