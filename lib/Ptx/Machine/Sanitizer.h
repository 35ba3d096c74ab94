//===- Sanitizer.h - What a GPU might punish --------------------*- C++ -*-===//
//
// `Ordering/` knows what is ordered after what. This puts the instructions of a
// block to it, and its answers into words. A finding is an error, or a warning
// where code that NVIDIA or Triton ship does the same.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_PTX_MACHINE_SANITIZER_H
#define LAYOUT_LIB_PTX_MACHINE_SANITIZER_H

#include "Ptx/Machine/Transfers.h"

namespace mlir::layout::ptx {

class Sanitizer {
public:
  explicit Sanitizer(Block &block);
  void beginBlock();

  // In Sanitizer.cpp. The accesses are by the instruction that `warp` is at.
  /// One by the thread itself, now.
  Access makeAccess(Warp &warp, unsigned lane, Use use) const;
  /// An asynchronous one, which has `time` in a queue of the thread, or for
  /// `Queue::Common` of `actor`.
  Access makeAccess(Warp &warp, unsigned lane, Use use, Proxy proxy,
                    Queue queue, uint32_t time, uint16_t actor = 0) const;
  /// `keepsValue` is for a write of what is there already.
  void check(const Access &access, uint64_t address, uint64_t bytes,
             bool keepsValue = false);
  /// Whether `bytes` at `address` are in the space and the variable that
  /// `operand` comes from.
  void checkPlace(Warp &warp, unsigned lane, const Address &operand,
                  uint64_t address, uint64_t bytes);
  /// The same, for the variables among `buffers`.
  void checkBuffers(Warp &warp, unsigned lane, uint64_t buffers,
                    uint64_t address, uint64_t bytes);
  /// The bit of the variable at this address in shared memory, or 0.
  uint64_t findBuffer(uint64_t offset) const;
  /// A load, a store or an atomic, with what it acquires and releases.
  void checkOrdered(Warp &warp, unsigned lane, Use use, uint64_t address,
                    uint64_t bytes, bool keepsValue = false);
  /// Before a bulk copy reads the map at `address`.
  void checkTensorMap(Warp &warp, unsigned lane, uint64_t address);

  // In Synchronization.cpp.
  /// Each instruction at a barrier is a step of its warp.
  void beginStep(Warp &warp) { ++steps[getNumber(warp)][getNumber(warp)]; }
  /// At a named barrier; and at an mbarrier, where `what` may be a copy.
  void arrive(Warp &warp, unsigned lane, Phases &phases, unsigned name);
  void arrive(Warp &warp, unsigned lane, MemoryBarrier &barrier,
              StringRef what);
  /// Before any instruction uses an mbarrier.
  void checkUse(Warp &warp, unsigned lane, MemoryBarrier &barrier);
  /// Returns the access with which a bulk load writes.
  Access beginLoad(Warp &warp, unsigned lane, MemoryBarrier &barrier,
                   uint32_t number);
  void noteLanding(MemoryBarrier &barrier, BulkCopy load);
  void endPhase(MemoryBarrier &barrier);
  /// A wait has succeeded.
  void pass(Warp &warp, unsigned lane, MemoryBarrier &barrier);
  /// The lanes order their accesses among themselves.
  void synchronize(Warp &warp, Mask lanes);

  Clocks clocks;
  Shadow shadow;
  /// What each warp knows to have been run.
  std::array<Steps, warpSize> steps;
  /// The tensor maps that a thread of the block has acquired.
  llvm::DenseSet<uint64_t> acquiredMaps;
  /// What to say if the value of such a load is used.
  llvm::DenseMap<const Instruction *, std::pair<Place, std::string>>
      unwrittenReads;

private:
  static unsigned getNumber(const Warp &warp);
  void report(const Access &access, const Conflict &conflict);
  void reportUnwritten(Place place, const Conflict &conflict);
  void checkBarriersSurvive(const Access &access, uint64_t address,
                            uint64_t bytes);
  std::string describe(const Access &access) const;
  void reportLate(Warp &warp, unsigned lane, const Twine &barrier,
                  const Step &late, StringRef what);
  Step makeStep(Warp &warp, unsigned lane) const;

  Block &block;
  /// The places of the blocks so far, by their numbers in `clocks`.
  std::vector<Dim3> blockIds;
  /// What any strong write knew. Which of them a read sees is not followed.
  Steps stepsInMemory;
};

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_MACHINE_SANITIZER_H
