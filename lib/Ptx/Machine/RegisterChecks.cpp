//===- RegisterChecks.cpp - Registers that hold no value yet --------------===//

#include "Ptx/Machine/Block.h"

namespace mlir::layout::ptx {

static bool isPending(const Warp &warp, const RegisterState &state) {
  return state.product && state.group > warp.products.complete;
}

static std::string locate(const Warp &warp, const Instruction *in) {
  return warp.block.program.module->locate(*in->statement);
}

static void reportPending(Warp &warp, const RegisterState &state,
                          StringRef verb) {
  std::string message =
      "a race on a register: this " + verb.str() +
      (state.isAccumulator ? " the accumulator" : " an operand") +
      " of the wgmma at " + locate(warp, state.product) +
      ", with no wgmma.commit_group and wgmma.wait_group between";
  unsigned lane = llvm::countr_zero(warp.active);
  if (state.isAccumulator)
    warp.fail(lane, message);
  else if (warp.block.sanitizer)
    warp.warn(lane, message);
}

static void followProducts(Warp &warp, const Instruction &in,
                           std::vector<RegisterState> &states) {
  bool moves = in.role == Role::Moves || in.role == Role::Selects;
  RegisterState result;
  for (Register which : in.reads) {
    const RegisterState &own = states[which];
    if (isPending(warp, own) && own.isAccumulator && !moves)
      return reportPending(warp, own, "reads");
    if (moves && !isPending(warp, result) &&
        (isPending(warp, own) || own.fences >= result.fences))
      result = own;
  }
  if (!moves)
    result = {nullptr, 0, false, &in, warp.products.fences};
  for (Register which : in.writes) {
    RegisterState &own = states[which];
    if (isPending(warp, own) && !moves)
      reportPending(warp, own, "overwrites");
    result.undefined = own.undefined;
    result.cause = own.cause;
    own = result;
    if (!own.isAccumulator)
      own.product = nullptr;
  }
}

/// The lanes in which one operand alone gives the result, or in which `selp`
/// does not take its operand `k`.
static Mask findIndifferent(Warp &warp, const Instruction &in, size_t k,
                            const std::vector<RegisterState> &states) {
  StringRef opcode = in.statement->opcode;
  bool isAnd = opcode.starts_with("and.") || opcode.starts_with("mul.");
  bool selects = in.role == Role::Selects && k < 2;
  if (!selects && (in.reads.size() != 2 || !(isAnd || opcode == "or.pred")))
    return 0;
  Register other = in.reads[selects ? 2 : 1 - k];
  Mask lanes = 0;
  forEachLane(warp.active, [&](unsigned lane) {
    bool isSet = in.sources[selects ? 2 : 1 - k].extend(warp[other][lane]) != 0;
    lanes |= Mask(selects ? isSet == bool(k) : isSet != isAnd) << lane;
  });
  return lanes & ~states[other].undefined;
}

static void followUndefined(Warp &warp, const Instruction &in,
                            std::vector<RegisterState> &states) {
  Mask lanes = states[in.guard].undefined & warp.active;
  const Instruction *cause = states[in.guard].cause;
  bool isUsed = false;
  for (auto [k, which] : llvm::enumerate(in.reads)) {
    Mask own = states[which].undefined & warp.active;
    own &= own ? ~findIndifferent(warp, in, k, states) : 0;
    if (!own)
      continue;
    lanes |= own;
    cause = states[which].cause;
    isUsed |= !in.addresses.empty() && in.role != Role::Moves &&
              in.addresses[0].space != Space::Local &&
              in.addresses[0].space != Space::Parameter;
  }
  for (Register which : in.writes) {
    states[which].undefined = (states[which].undefined & ~warp.active) | lanes;
    states[which].cause = lanes ? cause : states[which].cause;
  }
  if (!lanes || (!isUsed && !in.writes.empty()))
    return;
  auto &reads = warp.block.sanitizer->unwrittenReads;
  if (auto found = reads.find(cause); found != reads.end()) {
    const auto &[place, message] = found->second;
    return in.addresses.empty() ? warp.block.warn(place, message)
                                : warp.block.fail(place, message);
  }
  std::string message =
      "this uses what the shuffle at " + locate(warp, cause) +
      " took from a lane that is not in its mask, or has ended";
  if (isUsed)
    warp.fail(llvm::countr_zero(lanes), message);
  else
    warp.warn(llvm::countr_zero(lanes), message);
}

static RegisterState &findState(Warp &warp, unsigned lane, unsigned k) {
  Lane &own = warp.lanes[lane];
  return own.frame->getStates()[own.place->operands[k]];
}

const Instruction *findUndefining(Warp &warp, unsigned lane, unsigned k) {
  if (!warp.hasUndefinedValues)
    return nullptr;
  const RegisterState &state = findState(warp, lane, k);
  return state.undefined >> lane & 1 ? state.cause : nullptr;
}

void setUndefining(Warp &warp, unsigned lane, unsigned k,
                   const Instruction *cause) {
  warp.hasUndefinedValues |= cause && warp.block.sanitizer;
  if (!warp.hasUndefinedValues)
    return;
  RegisterState &state = findState(warp, lane, k);
  state.undefined &= ~(Mask(1) << lane);
  state.undefined |= Mask(cause != nullptr) << lane;
  state.cause = cause ? cause : state.cause;
}

void markUndefined(Warp &warp, unsigned lane, Register which) {
  RegisterState &state = warp.getFrame().getStates()[which];
  state.undefined |= Mask(1) << lane;
  state.cause = warp.instruction;
  warp.hasUndefinedValues = true;
}

void checkRegisters(Warp &warp, const Instruction &in) {
  std::vector<RegisterState> &states = warp.getFrame().getStates();
  if (warp.hasUndefinedValues && in.role != Role::Shuffles)
    followUndefined(warp, in, states);
  if (warp.block.program.hasWarpgroupProducts && in.role != Role::Multiplies)
    followProducts(warp, in, states);
}

void claimRegisters(Warp &warp, const Instruction &in,
                    ArrayRef<Register> accumulator,
                    ArrayRef<Register> operand) {
  const ProductCounts &counts = warp.products;
  bool isSanitized = warp.block.sanitizer.has_value();
  if (isSanitized && counts.fences == 0)
    warp.fail(0, "a race on a register: no wgmma.fence comes before the first "
                 "wgmma");
  std::vector<RegisterState> &states = warp.getFrame().getStates();
  auto claim = [&](Register which, bool isAccumulator) {
    RegisterState &own = states[which];
    // Products of one shape follow one another in their accumulator.
    if (isPending(warp, own) && own.isAccumulator &&
        (!isAccumulator || own.product->count != in.count))
      reportPending(warp, own, "uses");
    if (isSanitized && own.writer && own.fences == counts.fences) {
      std::string message =
          "a race on a register: it is written at " + locate(warp, own.writer) +
          ", and this wgmma uses it, with no wgmma.fence between";
      // Compilers sink arithmetic below a fence, and `ptxas` then adds one.
      if (counts.isFencedSinceWait)
        warp.warn(0, message);
      else
        warp.fail(0, message);
    }
    own = {&in, counts.committed + 1, isAccumulator, nullptr,
           0,   own.undefined,        own.cause};
  };
  for (Register which : operand)
    claim(which, /*isAccumulator=*/false);
  for (Register which : accumulator)
    claim(which, /*isAccumulator=*/true);
}

} // namespace mlir::layout::ptx
