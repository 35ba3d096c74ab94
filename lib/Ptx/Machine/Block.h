//===- Block.h - One block of a launch --------------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_PTX_MACHINE_BLOCK_H
#define LAYOUT_LIB_PTX_MACHINE_BLOCK_H

#include "Ptx/Machine/Allocations.h"
#include "Ptx/Machine/Hangs.h"
#include "Ptx/Machine/Profile.h"
#include "Ptx/Machine/Sanitizer.h"
#include <cstring>
#include <random>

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
  /// With allocations, whether the sanitizer runs too.
  bool findsRaces = true;
  /// Why some bytes of global memory may not be written, if so.
  llvm::function_ref<StringRef(uint64_t address, uint64_t bytes)>
      findObjectionToWrite = nullptr;
  /// What kernels have allocated. Without one, it lasts for this launch.
  Heap *heap = nullptr;
  /// It is asked often, and ends the launch by giving a reason.
  llvm::function_ref<StringRef()> findInterruption = nullptr;
  /// It is told as often how many of the kernel's blocks are done, and
  /// at the end that all are.
  llvm::function_ref<void(StringRef kernel, uint64_t done, uint64_t all)>
      showProgress = nullptr;
  /// It gets the first warning about each instruction.
  llvm::function_ref<void(const Statement &, StringRef)> warn = nullptr;
  /// It varies the order of blocks and warps, and when copies land.
  std::optional<uint64_t> seed = std::nullopt;
  /// For the sanitizer: memory of the host that a GPU may not reach, and where
  /// to add what the kernel has touched.
  const Allocations *unregistered = nullptr;
  Footprint *footprint = nullptr;
};

/// What four warps have done for all of them.
struct Warpgroup {
  /// What the warps knew when they committed each group of `wgmma`.
  std::map<uint32_t, Steps> commits;
  /// Each `setmaxnreg`, by the first warp that came to it.
  std::vector<Place> registerChanges;
};
constexpr unsigned warpsInGroup = 4;

/// Blocks run in turn, in one object.
class Block {
public:
  Block(const Program &program, const Launch &launch);
  Error runAll();

  /// The thread that is running, for a fault that the host has caught.
  static std::string describeRunningThread();

  Dim3 getThreadId(unsigned thread) const;
  /// Says which thread is where, in a message.
  std::string describe(Place place) const;
  /// Ends the launch, unless it has failed already.
  void fail(Place place, const Twine &message);
  void warn(Place place, const Twine &message);
  bool hasWarned(Place place) const {
    return warned.contains(place.instruction);
  }
  void write(uint8_t *to, const uint8_t *from, size_t bytes) {
    changes += std::memcmp(to, from, bytes) != 0;
    std::memcpy(to, from, bytes);
  }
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
  std::vector<Warpgroup> warpgroups;
  /// What `setmaxnreg` has given back, for one thread of each warp.
  unsigned freeRegisters = 0;
  /// Counts the changes to memory and to mbarriers, which may end a wait.
  uint64_t changes = 0;
  std::optional<HangWatch> watch;
  /// For the clocks of PTX. Each reading, and each round, moves it on.
  uint64_t nanoseconds = 0;

private:
  struct Barrier {
    unsigned arrived = 0, expected = 0, votes = 0, voters = 0;
    std::vector<Warp *> waiting;
    Clock clock;
    Phases phases;
  };

  void run();
  void open(Barrier &barrier);
  void checkNoneIsMissing(Warp &waiting);
  void reportDeadlock();
  bool runRound();
  void checkWarpgroupsAgree();
  std::string locate(Place place, const Twine &message) const;

  std::array<Barrier, 16> barriers;
  std::optional<std::string> failure;
  llvm::DenseSet<const Instruction *> warned;
  std::optional<std::mt19937_64> random;
  uint64_t blocksDone = 0;
  Warp *running = nullptr;
  Heap ownHeap;
};

std::string spell(Dim3 dimensions);
/// A generic address, in a message.
std::string describeByte(uint64_t address);

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_MACHINE_BLOCK_H
