//===- Block.h - One block of a launch --------------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_PTX_MACHINE_BLOCK_H
#define LAYOUT_LIB_PTX_MACHINE_BLOCK_H

#include "Ptx/Machine/Allocations.h"
#include "Ptx/Machine/Profile.h"
#include "Ptx/Machine/Warp.h"

namespace mlir::layout::ptx {

using Heap = std::map<void *, std::unique_ptr<void, void (*)(void *)>>;

struct Launch {
  Dim3 grid, block;
  uint64_t dynamicSharedBytes = 0;
  /// A pointer to each argument.
  ArrayRef<void *> arguments = {};
  /// With these, global memory outside them is out of reach.
  Allocations *allocations = nullptr;
  Profile *profile = nullptr;
  /// With allocations, whether shared memory is sanitized too.
  bool findsRaces = true;
  /// Why some bytes of global memory may not be written, if so.
  llvm::function_ref<StringRef(uint64_t address, uint64_t bytes)>
      findObjectionToWrite = nullptr;
  /// What kernels have allocated. Without one, it lasts for this launch.
  Heap *heap = nullptr;
  /// It is asked often, and ends the launch by giving a reason.
  llvm::function_ref<StringRef()> findInterruption = nullptr;
};

/// Blocks run in turn, in one object.
class Block {
public:
  Block(const Program &program, const Launch &launch);
  Error runAll();

  /// The thread that is running, for a fault that the host has caught.
  static std::string describeRunningThread();

  Dim3 getThreadId(unsigned thread) const;
  /// Moves the data of a bulk copy to global memory.
  void store(const BulkCopy &copy);
  void fail(const Twine &message);
  bool hasFailed() const { return failure.has_value(); }
  void checkInterruption(Warp &warp, unsigned lane);
  Heap &getHeap() { return launch.heap ? *launch.heap : ownHeap; }

  // In Barriers.cpp.
  /// All live lanes of a warp come to a barrier for `threads`, or with 0 for
  /// all.
  void arrive(Warp &warp, unsigned name, unsigned threads, bool waits,
              unsigned votes);
  /// Opens those that need no more threads.
  void openBarriers();

  const Program &program;
  const Launch &launch;
  Dim3 id = {};
  unsigned threads;
  std::deque<Warp> warps;
  std::vector<uint8_t> shared, parameters;
  std::optional<Sanitizer> sanitizer;
  llvm::DenseMap<const Statement *, Costs> costs;
  /// By their addresses in shared memory.
  std::map<uint32_t, MemoryBarrier> memoryBarriers;
  uint32_t bulkLoads = 0;
  /// Counts what may end a wait. If waits fail and it stands still, they hang.
  uint64_t events = 0;
  std::optional<std::tuple<Warp *, unsigned, const Instruction *>> lastWait;

private:
  struct Barrier {
    unsigned arrived = 0, expected = 0, votes = 0, voters = 0;
    std::vector<Warp *> waiting;
    Clock clock;
  };

  void run();
  void open(Barrier &barrier);
  void checkNoneIsMissing(Warp &waiting);
  void reportDeadlock();
  void reportEndlessWait();
  void finishStores();
  void checkLoadsHaveLanded();

  std::array<Barrier, 16> barriers;
  std::optional<std::string> failure;
  Warp *running = nullptr;
  Heap ownHeap;
};

std::string spell(Dim3 dimensions);

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_MACHINE_BLOCK_H
