//===- RegisterChecks.h - Registers that hold no value yet ------*- C++ -*-===//
//
// The accumulator of a `wgmma` is not there before its wait, and a shuffle from
// an absent lane or a load of unwritten memory gives nothing. None is a fault
// until the value is used.
// Compilers copy such registers freely, so a move passes the state on.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_PTX_MACHINE_REGISTERCHECKS_H
#define LAYOUT_LIB_PTX_MACHINE_REGISTERCHECKS_H

#include "Ptx/Code/Program.h"

namespace mlir::layout::ptx {

struct RegisterState {
  /// The last `wgmma` that uses it, and the group of that.
  const Instruction *product = nullptr;
  uint32_t group = 0;
  bool isAccumulator = false;
  /// What last computed it, and after how many `wgmma.fence`.
  const Instruction *writer = nullptr;
  uint32_t fences = 0;
  /// The lanes in which a shuffle or a load has given nothing.
  Mask undefined = 0;
  const Instruction *cause = nullptr;
};

/// Of one warp.
struct ProductCounts {
  /// Groups of `wgmma`.
  uint32_t committed = 0, complete = 0;
  uint32_t fences = 0;
  bool isFencedSinceWait = false;
};

/// Before each instruction.
void checkRegisters(Warp &warp, const Instruction &in);
/// The instruction that has left operand `k` of a waiting lane undefined, or
/// null.
const Instruction *findUndefining(Warp &warp, unsigned lane, unsigned k);
void setUndefining(Warp &warp, unsigned lane, unsigned k,
                   const Instruction *cause);
/// For a result of the running instruction.
void markUndefined(Warp &warp, unsigned lane, Register which);
/// Before a `wgmma`, with the registers of its accumulator and of A.
void claimRegisters(Warp &warp, const Instruction &in,
                    ArrayRef<Register> accumulator, ArrayRef<Register> operand);

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_MACHINE_REGISTERCHECKS_H
