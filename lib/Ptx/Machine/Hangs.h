//===- Hangs.h - Proving that a block will never end ------------*- C++ -*-===//
//
// When memory has not changed for a while, some rounds are watched. No count of
// trips makes a hang, but one of two proofs does. Either all registers come
// back to the values that they had. Or those that vary, such as a counter or a
// clock for backing off, decide nothing that leads out of the loop.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_PTX_MACHINE_HANGS_H
#define LAYOUT_LIB_PTX_MACHINE_HANGS_H

#include "Ptx/Machine/Warp.h"

namespace mlir::layout::ptx {

class HangWatch {
public:
  explicit HangWatch(Block &block);

  /// Before the instruction of `warp`, which `lanes` have reached.
  void enter(Warp &warp, Mask lanes);
  /// After some lanes have run the instruction `in`.
  void leave(Warp &warp, const Instruction &in, Mask lanes);
  /// Returns whether to watch another one. A hang fails the block.
  bool endRound();

private:
  /// What a warp has done in one call.
  struct Trace {
    decltype(Frame::registers) before;
    /// For each instruction, the lanes that came to it, and that ran it.
    std::vector<Mask> reached, ran;
  };
  using Varying = std::map<const Routine *, std::vector<bool>>;

  Trace &findTrace(Warp &warp, const Frame &frame);
  std::vector<uint64_t> takeState() const;
  bool cannotLeave();
  bool follow(const Frame &frame, Trace &trace, bool &hasGrown);
  std::string describeWait(Warp &warp, unsigned lane, Place &place) const;
  void report();

  Block &block;
  std::vector<uint64_t> firstState;
  unsigned rounds = 0;
  bool hasSampled = false, hasCalled = false;
  std::map<std::pair<Warp *, const Frame *>, Trace> traces;
  Varying varying;
  /// For each thread, its last instruction with an address, and that address.
  std::vector<std::pair<const Instruction *, uint64_t>> polls;
};

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_MACHINE_HANGS_H
