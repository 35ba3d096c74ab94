//===- Phases.cpp - Whether a barrier always has the same phases ----------===//

#include "Ptx/Ordering/Phases.h"

namespace mlir::layout::ptx {

template <typename List>
static auto *findOfWarp(List &steps, unsigned warp) {
  auto *found = llvm::find_if(
      steps, [&](const Step &own) { return own.thread / warpSize == warp; });
  return found == steps.end() ? nullptr : found;
}

static void replace(llvm::SmallVectorImpl<Step> &steps, const Step &step) {
  if (Step *old = findOfWarp(steps, step.thread / warpSize))
    *old = step;
  else
    steps.push_back(step);
}

std::optional<Step> Phases::Phase::findLateArrival(const Step &step,
                                                   const Steps &known) const {
  auto isBefore = [&](const Step &other) {
    unsigned warp = other.thread / warpSize;
    return other.number + (warp == step.thread / warpSize) <= known[warp];
  };
  if (arrivals.empty() || llvm::any_of(firstWaits, isBefore))
    return std::nullopt;
  const Step *late = llvm::find_if_not(arrivals, isBefore);
  if (late != arrivals.end())
    return *late;
  return hasCopies ? std::optional(arrivals.back()) : std::nullopt;
}

std::optional<Step> Phases::arrive(const Step &step, const Steps &known) {
  replace(current.arrivals, step);
  learn(current.causes, known);
  return last.findLateArrival(step, known);
}

std::optional<Step> Phases::pass(const Step &step, Steps &known) {
  std::optional<Step> late = beforeLast.findLateArrival(step, known);
  if (!findOfWarp(last.firstWaits, step.thread / warpSize))
    last.firstWaits.push_back(step);
  replace(last.lastWaits, step);
  learn(known, last.causes);
  return late;
}

std::optional<Step> Phases::end() {
  beforeLast = std::exchange(last, std::exchange(current, {}));
  for (const Step &wait : beforeLast.lastWaits)
    if (wait.number > last.causes[wait.thread / warpSize])
      return wait;
  return std::nullopt;
}

const Step *Phases::findArrival(unsigned warp) const {
  return findOfWarp(current.arrivals, warp);
}

} // namespace mlir::layout::ptx
