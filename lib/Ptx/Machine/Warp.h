//===- Warp.h - Thirty-two threads that run together ------------*- C++ -*-===//
//
// Each lane has a place of its own in the code. Of the lanes that are ready,
// those in the deepest call and at the lowest rank run, all at once, until they
// catch up with others. Ranks follow the control flow, so the lanes that took
// the two sides of a branch run together again where the sides join.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_PTX_MACHINE_WARP_H
#define LAYOUT_LIB_PTX_MACHINE_WARP_H

#include "Ptx/Machine/RegisterChecks.h"
#include "Ptx/Machine/Transfers.h"
#include <memory>

namespace mlir::layout::ptx {

/// The registers of one call, for all the lanes that made it together.
struct Frame {
  const Routine *routine;
  std::vector<std::array<uint64_t, warpSize>> registers;
  /// Where its local memory begins.
  uint64_t base = 0;
  unsigned depth = 0;
  std::shared_ptr<Frame> caller = nullptr;
  uint32_t returnTo = 0;
  /// The stack of each lane before the call.
  std::array<uint64_t, warpSize> stackTops = {};
  std::vector<RegisterState> states = {};

  std::vector<RegisterState> &getStates() {
    states.resize(registers.size());
    return states;
  }
};

struct Lane {
  std::shared_ptr<Frame> frame;
  uint32_t next = 0;
  /// The instruction at which it waits, or last did.
  const Instruction *place = nullptr;
  std::vector<uint8_t> stack;
  uint64_t stackTop = 0;
  bool carry = false;
  /// It is printed in the order of the threads, when they next wait.
  std::string output;
  Transfers transfers;
};

/// The most that one lane moves in one access.
using Payload = std::array<uint8_t, 32>;
using Payloads = std::array<Payload, warpSize>;

class Warp {
public:
  Warp(Block &block, unsigned number) : block(block), number(number) {}

  /// Puts `lanes` at the start of the kernel.
  void reset(Mask lanes);
  /// Runs until all lanes wait or have ended, or for `instructions`. Returns
  /// whether any ran.
  bool run(uint64_t instructions = UINT64_MAX);
  /// The lanes that wait for no other.
  Mask getRunnable() const { return ready | yielded; }
  Frame &getFrame() { return *frame; }

  unsigned getThread(unsigned lane) const { return number * warpSize + lane; }
  /// A register of the lanes that are running.
  uint64_t *operator[](Register which) {
    return frame->registers[which].data();
  }
  /// Operand `k` of the instruction at which `lane` waits.
  uint64_t &getOperand(unsigned lane, unsigned k) {
    return read(lane, lanes[lane].place->operands[k]);
  }
  uint64_t &read(unsigned lane, Register which) {
    return lanes[lane].frame->registers[which][lane];
  }

  /// Ends the launch, unless it has failed already.
  void fail(unsigned lane, const Twine &message);
  void warn(unsigned lane, const Twine &message);
  /// The instruction at which `lane` waits, in a message.
  std::string describeMeeting(unsigned lane);
  void flushOutput();

  // What an instruction that steers does to lanes.
  void jump(Mask which, uint32_t target);
  void call(Mask which, const Routine &callee);
  void leave(Mask which);
  void exit(Mask which);
  /// They wait until `complete` of their instruction can run.
  void meet(Mask which);
  /// They wait until they are woken, or until all others have had a turn.
  void park(Mask which) { ready &= ~which; }
  void wake(Mask which) { ready |= which; }
  void yield(Mask which);
  /// All lanes will run the instruction again, after the other warps.
  void retry(const Twine &why);
  void growStack(unsigned lane, uint64_t top);

  // In Memory.cpp. After a failure, they go on in scratch memory.
  /// The address that `lane` names, as a generic one.
  uint64_t findAddress(unsigned lane, const Address &address);
  /// The host's memory behind a generic address.
  uint8_t *resolve(unsigned lane, uint64_t address, uint64_t bytes,
                   uint64_t alignment, bool writes = false);
  void load(const Address &address, Mask which, unsigned bytes, Payloads &data);
  void store(const Address &address, Mask which, unsigned bytes,
             const Payloads &data);
  /// Tells the profile of an access at these generic addresses.
  void count(const uint64_t *addresses, Mask which, unsigned bytes);
  /// Fails unless a generic address is in `space`.
  void requireSpace(unsigned lane, bool holds, StringRef space);

  Block &block;
  const unsigned number;
  std::array<Lane, warpSize> lanes;
  /// The lanes that have not ended, and those that the instruction runs in.
  Mask live = 0, active = 0;
  /// Those that ended, and those that have stored since their last barrier.
  Mask ended = 0, haveStored = 0;
  /// Whether the loop that it is in looks for what another thread will do.
  bool isPolling = false;
  const Instruction *instruction = nullptr;
  Mask retrying = 0;
  std::string whyRetrying;
  ProductCounts products;
  bool hasUndefinedValues = false;
  /// For each thread, once `setmaxnreg` has changed it, and how often it has.
  unsigned mostRegisters = 0, registerChanges = 0;
  /// The lane whose address was last resolved, for a fault on the host.
  unsigned lastLane = 0;

private:
  void fill(Frame &fresh, bool onlySpecials);
  void runLanes();
  void settle();

  Frame *frame = nullptr;
  std::shared_ptr<Frame> kernelFrame;
  Mask ready = 0, meeting = 0, yielded = 0;
  unsigned jumpsLeft = 0;
  uint64_t instructionsLeft = 0;
};

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_MACHINE_WARP_H
