//===- Hangs.cpp - Proving that a block will never end --------------------===//

#include "Ptx/Machine/Block.h"

namespace mlir::layout::ptx {

HangWatch::HangWatch(Block &block)
    : block(block), firstState(takeState()), polls(block.threads) {}

std::vector<uint64_t> HangWatch::takeState() const {
  std::vector<uint64_t> state;
  for (const Warp &warp : block.warps) {
    state.insert(state.end(), {warp.live, warp.getRunnable()});
    forEachLane(warp.live, [&](unsigned k) {
      const Lane &lane = warp.lanes[k];
      state.insert(state.end(), {lane.next, lane.stackTop, lane.carry});
      for (const Frame *own = lane.frame.get(); own; own = own->caller.get()) {
        state.insert(state.end(), {reinterpret_cast<uintptr_t>(own->routine),
                                   own->returnTo});
        for (const auto &values : own->registers)
          state.push_back(values[k]);
      }
    });
  }
  return state;
}

//===----------------------------------------------------------------------===//
// Watching
//===----------------------------------------------------------------------===//

HangWatch::Trace &HangWatch::findTrace(Warp &warp, const Frame &frame) {
  auto [found, isNew] = traces.try_emplace({&warp, &frame});
  if (isNew) {
    std::vector<Mask> none(frame.routine->code.size());
    found->second = {frame.registers, none, none};
    varying[frame.routine].resize(frame.routine->registers);
  }
  return found->second;
}

void HangWatch::enter(Warp &warp, Mask lanes) {
  const Instruction &in = *warp.instruction;
  hasSampled |= in.role == Role::Samples;
  hasCalled |= in.role == Role::Calls && warp.active;
  if (!in.addresses.empty() && in.role != Role::Moves)
    forEachLane(warp.active, [&](unsigned lane) {
      auto &[last, address] = polls[warp.getThread(lane)];
      uint64_t own = warp.findAddress(lane, in.addresses[0]);
      if ((isShared(own) || isGlobal(own)) &&
          (in.ordering.isStrong || !last || !last->ordering.isStrong))
        std::tie(last, address) = std::pair(&in, own);
    });
  if (hasCalled)
    return;
  Trace &trace = findTrace(warp, warp.getFrame());
  size_t place = &in - warp.getFrame().routine->code.data();
  trace.reached[place] |= lanes;
  trace.ran[place] |= warp.active;
}

void HangWatch::leave(Warp &warp, const Instruction &in, Mask lanes) {
  if (hasCalled || !lanes)
    return;
  const Frame &frame = *warp.lanes[llvm::countr_zero(lanes)].frame;
  Trace &trace = findTrace(warp, frame);
  for (Register which : in.writes)
    if (frame.registers[which] != trace.before[which])
      varying[frame.routine][which] = true;
}

bool HangWatch::endRound() {
  constexpr unsigned mostRounds = 16;
  bool isLast = ++rounds == mostRounds;
  if ((!hasSampled && takeState() == firstState) ||
      (isLast && !hasCalled && cannotLeave()))
    report();
  return !isLast;
}

//===----------------------------------------------------------------------===//
// Looking for a way out
//===----------------------------------------------------------------------===//

/// A register that does not vary keeps its value, since all that write it were
/// seen to give that value, from operands that do not vary either. This extends
/// `trace` by one pass over what else its lanes might run, and returns whether
/// all that is harmless.
bool HangWatch::follow(const Frame &frame, Trace &trace, bool &hasGrown) {
  std::vector<bool> &varies = varying[frame.routine];
  auto reach = [&](size_t place, Mask lanes) {
    if (lanes && lanes & ~trace.reached[place]) {
      trace.reached[place] |= lanes;
      hasGrown = true;
    }
  };
  for (const Instruction &in : frame.routine->code) {
    size_t place = &in - frame.routine->code.data();
    Mask lanes = trace.reached[place], runs = 0;
    forEachLane(lanes, [&](unsigned lane) {
      runs |= Mask((trace.before[in.guard][lane] & 1) != in.isGuardNegated)
              << lane;
    });
    Mask skips = varies[in.guard] ? lanes : lanes & ~runs;
    runs = varies[in.guard] ? lanes : runs;
    bool isNew = runs & ~trace.ran[place] ||
                 (runs && (in.role == Role::Samples ||
                           llvm::any_of(in.reads, [&](Register which) {
                             return varies[which];
                           })));
    if (isNew && (in.role == Role::Acts || in.role == Role::Calls ||
                  in.role == Role::Multiplies ||
                  (in.complete && runs & ~trace.ran[place])))
      return false;
    for (Register which : isNew ? ArrayRef(in.writes) : ArrayRef<Register>()) {
      hasGrown |= !varies[which];
      varies[which] = true;
    }
    for (uint32_t target : in.targets)
      if (in.targets.size() == 1 || isNew)
        reach(target, runs);
    reach(place + 1, in.role == Role::Branches ? skips : lanes);
  }
  return true;
}

bool HangWatch::cannotLeave() {
  for (Warp &warp : block.warps)
    forEachLane(warp.getRunnable(), [&](unsigned k) {
      const Lane &lane = warp.lanes[k];
      findTrace(warp, *lane.frame).reached[lane.next] |= Mask(1) << k;
    });
  // Only a change lets these lanes go on.
  for (auto &[key, trace] : traces)
    for (Mask &lanes : trace.reached)
      lanes &= ~key.first->retrying;
  for (bool hasGrown = true; std::exchange(hasGrown, false);)
    for (auto &[key, trace] : traces)
      if (!follow(*key.second, trace, hasGrown))
        return false;
  return true;
}

//===----------------------------------------------------------------------===//
// Saying who waits for what
//===----------------------------------------------------------------------===//

std::string HangWatch::describeWait(Warp &warp, unsigned lane,
                                    Place &place) const {
  const Lane &own = warp.lanes[lane];
  auto [poll, address] = polls[warp.getThread(lane)];
  place = {own.place, warp.getThread(lane)};
  if (warp.retrying >> lane & 1)
    return "waits, since " + warp.whyRetrying;
  if (!poll && !(warp.getRunnable() >> lane & 1))
    return "waits at " + warp.describeMeeting(lane);
  place.instruction = poll ? poll : &own.frame->routine->code[own.next];
  if (!poll)
    return "is in a loop that never ends";
  auto found = block.memoryBarriers.find(uint32_t(address));
  if (isShared(address) && found != block.memoryBarriers.end())
    return ("waits for phase " + Twine(found->second.phase) +
            " of the mbarrier at " + describeByte(address) +
            ", which still needs " + Twine(found->second.arrivalsDue) +
            " arrivals and " + (found->second.bytesDue < 0 ? "has had " : "") +
            Twine(std::abs(found->second.bytesDue)) +
            (found->second.bytesDue < 0 ? " bytes more than it expects"
                                        : " bytes"))
        .str();
  return "waits for " + describeByte(address) + " to change" +
         (isGlobal(address) ? " (blocks and launches run in turn here, so it "
                              "cannot wait for a later one)"
                            : "");
}

void HangWatch::report() {
  constexpr size_t mostNamed = 4;
  SmallVector<std::pair<Place, std::string>> waits;
  // Those that still run come first.
  for (bool isRunnable : {true, false})
    for (Warp &warp : block.warps)
      forEachLane(warp.live &
                      (isRunnable ? warp.getRunnable() : ~warp.getRunnable()),
                  [&](unsigned lane) {
                    Place place{};
                    std::string what = describeWait(warp, lane, place);
                    if (waits.size() < mostNamed &&
                        llvm::none_of(waits, [&](const auto &other) {
                          return other.first.instruction == place.instruction;
                        }))
                      waits.emplace_back(place, what);
                  });
  std::string message = "this would hang: it " + waits.front().second;
  for (const auto &[place, what] : llvm::drop_begin(waits))
    message += "; " + block.describe(place) + " " + what;
  block.fail(waits.front().first, message);
}

} // namespace mlir::layout::ptx
