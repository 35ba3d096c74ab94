//===- Uniformity.cpp - What the threads of a team agree on ---------------===//

#include "Dialect/Analysis/Threads/Uniformity.h"
#include "llvm/ADT/SetVector.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

Operation *mlir::layout::detail::findThreadScope(Operation *op) {
  do
    op = op->getParentOp();
  while (op->getParentOp() && !isa<gpu::LaunchOp, FunctionOpInterface>(op));
  return op;
}

std::optional<Dim3> mlir::layout::detail::findKnownBlockSize(Operation *scope) {
  auto kernel = dyn_cast<gpu::GPUFuncOp>(scope);
  bool isKnown = kernel && kernel.getKnownBlockSizeAttr();
  if (auto launch = dyn_cast<gpu::LaunchOp>(scope)) {
    auto [x, y, z] = launch.getBlockSizeOperandValues();
    isKnown = llvm::all_of(std::array{x, y, z}, [](Value size) {
      return getConstantIntValue(size).has_value();
    });
  }
  return isKnown ? std::optional(findBlockSize(scope, nullptr)) : std::nullopt;
}

Uniformity::Uniformity(Operation *scope, IntegerAnalysis &analysis,
                       int64_t lanes, bool mayAssume)
    : scope(scope), analysis(analysis), lanes(lanes), rules(lanes) {
  if (std::optional<Dim3> known = findKnownBlockSize(scope)) {
    blockSize = *known;
    isKnown = true;
    return;
  }
  if (auto launch = dyn_cast<gpu::LaunchOp>(scope)) {
    IntegerFacts x = analysis.get(launch.getBlockSizeX());
    hasWholeRows = x.getMultiple() % lanes == 0;
    if (hasWholeRows)
      blockSize[0] = std::clamp<int64_t>(x.getMax(), lanes, wholeBlock);
  }
  assumes = mayAssume && !hasWholeRows;
  hasWholeRows |= assumes;
}

//===----------------------------------------------------------------------===//
// Solving
//===----------------------------------------------------------------------===//

Uniformity::State Uniformity::get(Value value) {
  asked.push_back(value);
  auto found = states.find(value);
  isWaiting |= found == states.end();
  return found == states.end() ? Spread() : found->second;
}

SpreadInteger Uniformity::getInteger(Value value) {
  return {get(value), analysis.get(value)};
}

bool Uniformity::areUniform(ValueRange values) {
  bool all = true;
  for (Value value : values)
    all &= rules.isUniform(get(value));
  return all;
}

const Uniformity::State &Uniformity::solve(Value value) {
  llvm::SetVector<Value> pending;
  DenseMap<Value, llvm::SmallSetVector<Value, 2>> users;
  auto discover = [&](Value next) {
    if (!states.contains(next) && users.try_emplace(next).second)
      pending.insert(next);
  };
  discover(value);
  while (!pending.empty()) {
    Value next = pending.pop_back_val();
    asked.clear();
    isWaiting = false;
    State state = compute(next);
    for (Value source : asked) {
      discover(source);
      if (auto found = users.find(source); found != users.end())
        found->second.insert(next);
    }
    if (isWaiting)
      continue;
    auto [old, isNew] = states.try_emplace(next, state);
    if (!isNew) {
      state = old->second && state ? rules.join(*old->second, *state) : State();
      if (state == old->second)
        continue;
      old->second = std::move(state);
    }
    pending.insert_range(users[next]);
  }
  // Only unreachable code waits for itself.
  for (Value waiting : llvm::make_first_range(users))
    states.try_emplace(waiting);
  return states[value];
}

bool Uniformity::countsLanes(Value value) {
  const State &state = solve(value);
  return state && rules.countsLanes(*state);
}

bool Uniformity::isReachedTogether(Operation *op) {
  for (; op != scope; op = op->getParentOp()) {
    Operation *parent = op->getParentOp();
    auto agree = [&] {
      bool all = parent == scope || agreeOnRegions(parent);
      for (Operation *branch : branches.findDeciders(op->getBlock()))
        all &= agreeOnBranch(branch);
      return all;
    };
    // The first answer only finds out which values matter.
    asked.clear();
    agree();
    for (Value value : std::exchange(asked, {}))
      solve(value);
    if (!agree())
      return false;
  }
  return true;
}
