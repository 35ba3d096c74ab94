//===- Warp.cpp - Thirty-two threads that run together --------------------===//

#include "Ptx/Machine/Block.h"
#include "llvm/Support/MathExtras.h"
#include <cstdio>
#include <cstring>

namespace mlir::layout::ptx {

void Warp::fill(Frame &fresh, bool onlySpecials) {
  for (auto [which, find] : fresh.routine->specials)
    for (unsigned lane = 0; lane < warpSize; ++lane)
      fresh.registers[which][lane] = find(*this, lane);
  if (onlySpecials)
    return;
  fresh.registers[ones].fill(UINT64_MAX);
  for (auto [which, value, space] : fresh.routine->constants)
    fresh.registers[which].fill(value +
                                (space == Space::Local ? fresh.base : 0));
}

void Warp::reset(Mask which) {
  const Routine &kernel = block.program.routines.front();
  bool isFilled = kernelFrame != nullptr;
  if (!isFilled)
    kernelFrame = std::make_shared<Frame>(
        Frame{&kernel, decltype(Frame::registers)(kernel.registers)});
  fill(*kernelFrame, isFilled);
  instruction = &kernel.code.front();
  live = ready = which;
  instructionsLeft = 1;
  meeting = yielded = ended = haveStored = retrying = 0;
  mostRegisters = registerChanges = 0;
  products = {};
  hasUndefinedValues = false;
  kernelFrame->states.clear();
  forEachLane(which, [&](unsigned k) {
    Lane &lane = lanes[k];
    if (lane.frame != kernelFrame)
      lane.frame = kernelFrame;
    lane.next = 0;
    lane.transfers.copies.clear();
    lane.transfers.copyGroups = lane.transfers.storeGroups = {};
    growStack(k, kernel.frameBytes);
  });
}

void Warp::growStack(unsigned lane, uint64_t top) {
  if (top > stackLimit)
    return fail(lane, "a thread needs more than the " +
                          Twine(stackLimit / 1024) +
                          " KiB of local memory that it can have");
  lanes[lane].stackTop = top;
  if (lanes[lane].stack.size() < top)
    lanes[lane].stack.resize(top, 0xFF);
}

std::string Warp::describeMeeting(unsigned lane) {
  const Instruction &place = *lanes[lane].place;
  std::string name = "'" + place.statement->opcode.str() + "'";
  return place.meeting == zero
             ? name
             : name + " for barrier " +
                   std::to_string(uint32_t(read(lane, place.meeting)));
}

void Warp::fail(unsigned lane, const Twine &message) {
  block.fail({instruction, getThread(lane)}, message);
}

void Warp::warn(unsigned lane, const Twine &message) {
  block.warn({instruction, getThread(lane)}, message);
}

void Warp::flushOutput() {
  for (Lane &lane : lanes) {
    if (lane.output.empty())
      continue;
    std::fwrite(lane.output.data(), 1, lane.output.size(), stdout);
    lane.output.clear();
  }
}

//===----------------------------------------------------------------------===//
// Steering
//===----------------------------------------------------------------------===//

void Warp::jump(Mask which, uint32_t target) {
  forEachLane(which, [&](unsigned lane) { lanes[lane].next = target; });
  if (jumpsLeft % 64 == 63)
    block.checkInterruption(*this, llvm::countr_zero(which));
  // A loop may be waiting for what another thread will do.
  const Instruction &next = frame->routine->code[target];
  if ((next.rank <= instruction->rank ||
       (frame->routine->fallsIntoLoop && &next <= instruction)) &&
      (isPolling || jumpsLeft-- == 0))
    yield(which);
}

void Warp::retry(const Twine &why) {
  for (Lane &lane : lanes)
    --lane.next;
  whyRetrying = why.str();
  yield(retrying = allLanes);
}

void Warp::yield(Mask which) {
  constexpr unsigned jumpsInTurn = 1 << 16;
  ready &= ~which;
  yielded |= which;
  jumpsLeft = jumpsInTurn;
  isPolling = false;
}

void Warp::call(Mask which, const Routine &callee) {
  constexpr unsigned deepest = 4096;
  unsigned first = llvm::countr_zero(which);
  if (frame->depth == deepest)
    return fail(first, "calls nest more than " + Twine(deepest) + " deep");
  auto fresh = std::make_shared<Frame>(
      Frame{&callee, decltype(Frame::registers)(callee.registers), 0,
            frame->depth + 1, lanes[first].frame, lanes[first].next});
  forEachLane(which, [&](unsigned lane) {
    fresh->stackTops[lane] = lanes[lane].stackTop;
    fresh->base = std::max(fresh->base, llvm::alignTo(lanes[lane].stackTop,
                                                      callee.frameAlignment));
  });
  fill(*fresh, /*onlySpecials=*/false);
  forEachLane(which, [&](unsigned k) {
    Lane &lane = lanes[k];
    growStack(k, fresh->base + callee.frameBytes);
    for (size_t slot = callee.function->results.size();
         slot < callee.slots.size() && !block.hasFailed(); ++slot)
      std::copy_n(lane.stack.data() + frame->base +
                      instruction->slots[slot].offset,
                  callee.slots[slot].bytes,
                  lane.stack.data() + fresh->base + callee.slots[slot].offset);
    lane.frame = fresh;
    lane.next = 0;
  });
}

void Warp::leave(Mask which) {
  if (!frame->caller)
    return exit(which);
  // The last lane takes the frame with it.
  std::shared_ptr<Frame> own = lanes[llvm::countr_zero(which)].frame;
  const Instruction &site = own->caller->routine->code[own->returnTo - 1];
  forEachLane(which, [&](unsigned k) {
    Lane &lane = lanes[k];
    for (size_t slot = 0; slot < own->routine->function->results.size(); ++slot)
      std::copy_n(
          lane.stack.data() + own->base + own->routine->slots[slot].offset,
          site.slots[slot].bytes,
          lane.stack.data() + own->caller->base + site.slots[slot].offset);
    lane.frame = own->caller;
    lane.next = own->returnTo;
    lane.stackTop = own->stackTops[k];
  });
}

void Warp::exit(Mask which) {
  forEachLane(which, [&](unsigned lane) { lanes[lane].place = instruction; });
  live &= ~which;
  ready &= ~which;
  ended |= which;
  ++block.changes;
  if (!live)
    block.openBarriers();
}

void Warp::meet(Mask which) {
  forEachLane(which, [&](unsigned lane) { lanes[lane].place = instruction; });
  ready &= ~which;
  meeting |= which;
}

/// Completes each instruction that all its lanes have come to.
void Warp::settle() {
  for (Mask open = meeting; open && !block.hasFailed();) {
    unsigned first = llvm::countr_zero(open);
    const Instruction &own = *lanes[first].place;
    Mask members = read(first, own.members), come = 0;
    forEachLane(open, [&](unsigned lane) {
      const Instruction &other = *lanes[lane].place;
      bool isSame =
          own.needsWholeWarp
              ? &other == &own && lanes[lane].frame == lanes[first].frame
              : other.complete == own.complete && other.mode == own.mode &&
                    other.compute == own.compute &&
                    Mask(read(lane, other.members)) == members &&
                    uint32_t(read(lane, other.meeting)) ==
                        uint32_t(read(first, own.meeting));
      come |= Mask(isSame) << lane;
    });
    open &= ~come;
    if (Mask strangers = come & ~members) {
      instruction = &own;
      return fail(llvm::countr_zero(strangers),
                  "this lane is not in the mask of its '" +
                      own.statement->opcode + "'");
    }
    if (members & live & ~come)
      continue;
    instruction = &own;
    frame = lanes[first].frame.get();
    if (own.needsWholeWarp && come != allLanes)
      return fail(first, "'" + own.statement->opcode +
                             "' needs all 32 lanes, but " +
                             Twine(llvm::popcount(come)) + " reach it");
    flushOutput();
    meeting &= ~come;
    ready |= come;
    active = come;
    retrying &= ~come;
    own.complete(*this, own, come);
    if (block.watch)
      forEachLane(come, [&](unsigned lane) {
        block.watch->leave(*this, *lanes[lane].place, Mask(1) << lane);
      });
  }
}

//===----------------------------------------------------------------------===//
// Running
//===----------------------------------------------------------------------===//

void Warp::runLanes() {
  auto order = [&](unsigned k) {
    const Lane &lane = lanes[k];
    return std::pair(-int(lane.frame->depth),
                     lane.frame->routine->code[lane.next].rank);
  };
  unsigned first = llvm::countr_zero(ready);
  auto isWithFirst = [&](unsigned k) {
    return lanes[k].next == lanes[first].next &&
           lanes[k].frame == lanes[first].frame;
  };
  forEachLane(ready, [&](unsigned k) {
    first = !isWithFirst(k) && order(k) < order(first) ? k : first;
  });
  Mask group = 0;
  uint32_t limit = UINT32_MAX;
  forEachLane(ready, [&](unsigned k) {
    if (isWithFirst(k))
      group |= Mask(1) << k;
    else if (lanes[k].frame == lanes[first].frame)
      limit = std::min(limit, order(k).second);
  });

  frame = lanes[first].frame.get();
  const Instruction *code = frame->routine->code.data();
  for (uint32_t next = lanes[first].next;;) {
    instruction = &code[next++];
    active = group;
    if (instruction->guard != ones) {
      Mask holds = 0;
      const uint64_t *guard = (*this)[instruction->guard];
      for (unsigned lane = 0; lane < warpSize; ++lane)
        holds |= Mask(guard[lane] & 1) << lane;
      active &= instruction->isGuardNegated ? ~holds : holds;
    }
    if (block.launch.profile)
      ++block.costs[instruction->statement].instructions;
    bool isLast = --instructionsLeft == 0 || (instruction->steers && active) ||
                  code[next].rank >= limit;
    if (isLast)
      forEachLane(group, [&](unsigned lane) { lanes[lane].next = next; });
    if (block.watch)
      block.watch->enter(*this, group);
    if (active && (block.program.hasWarpgroupProducts || hasUndefinedValues))
      checkRegisters(*this, *instruction);
    if (active)
      instruction->run(*this, *instruction);
    if (block.watch)
      block.watch->leave(*this, *instruction, active);
    if (isLast || block.hasFailed())
      return;
  }
}

bool Warp::run(uint64_t instructions) {
  // A turn that was cut short goes on, so that all its lanes get to run.
  if (instructionsLeft != 0 || !ready) {
    ready |= std::exchange(yielded, 0);
    yield(0);
  }
  if (!ready)
    return false;
  for (instructionsLeft = instructions;
       ready && instructionsLeft && !block.hasFailed();) {
    runLanes();
    settle();
  }
  flushOutput();
  return true;
}

} // namespace mlir::layout::ptx
