//===- StaticLayouts.cpp - Code for a constant layout ---------------------===//

#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Operations/Tiling/Composition.h"
#include "Dialect/Emission/IndexEmitter.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

const IndexPlan &IndexEmitter::findPlan(ArrayRef<Entry> entries,
                                        uint64_t maxIndex) {
  maxIndex = std::min(maxIndex, sizeOf(entries).getValue() - 1);
  std::vector<uint64_t> key{maxIndex};
  for (const Entry &entry : entries)
    key.insert(key.end(), {entry.extent.getValue(), entry.stride.getValue()});
  auto found = plans.find(key);
  if (found == plans.end())
    found = plans.emplace(key, planEntries(entries, maxIndex)).first;
  return found->second;
}

Value IndexEmitter::emitPlan(const IndexPlan &plan, Value index) {
  using Op = IndexPlan::Op;
  SmallVector<unsigned, 32> uses = plan.countUses();
  SmallVector<Value> values(uses.size());
  auto emitStep = [&](const IndexPlan::Step &step) {
    Type type = step.isWide ? arith.getWide() : arith.getNarrow();
    Value a = values[step.a];
    switch (step.op) {
    case Op::Index:
      return index;
    case Op::Zero:
      return arith.constant(type, 0);
    case Op::Shr:
      return arith.binary<arith::ShRUIOp>(type, a, step.b);
    case Op::And:
      return arith.binary<arith::AndIOp>(type, a, step.b);
    case Op::Mul:
      return arith.multiply(type, a, step.b);
    case Op::MulHigh:
      return arith.multiplyHigh(type, a, arith.constant(type, step.b));
    case Op::Div:
      return arith.binary<arith::DivUIOp>(type, a, step.b);
    case Op::Add:
      return arith.binary<arith::AddIOp>(type, a, values[step.b]);
    case Op::Or:
      return arith.binary<arith::OrIOp>(type, a, values[step.b]);
    }
    llvm_unreachable("unknown step");
  };
  for (auto [k, step] : llvm::enumerate(plan.getSteps()))
    if (uses[k])
      values[k] = emitStep(step);
  return values[plan.result];
}

IndexEmitter::Term IndexEmitter::emitStatic(ArrayRef<Entry> entries,
                                            Value index, uint64_t maxIndex) {
  Entries reached = clipEntries(entries, maxIndex);
  return {emitPlan(findPlan(reached, maxIndex), index),
          reachOf(reached).getValue() - 1, findPossibleBits(reached)};
}

/// An index that is a sum of bounded parts is itself a layout, applied to those
/// parts. Where that composes with `entries`, the parts never carry into one
/// another, and each can be mapped on its own.
std::optional<IndexEmitter::Sum>
IndexEmitter::expandParts(ArrayRef<Entry> entries, Leaf index,
                          uint64_t maxIndex) {
  auto [parts, constant] = findParts(index);
  if (constant > maxIndex)
    return std::nullopt;
  for (bool roundsUp : {false, true}) {
    Tree inner;
    SmallVector<Leaf> arguments;
    unsigned innerCost = 0;
    for (Leaf part : parts) {
      const Symbol &symbol = *part.getSymbol();
      if (symbol.kind == Symbol::Apply && areStatic(entriesOf(part))) {
        Entries own = clipEntries(entriesOf(part), maxOf(symbol.operands[0]));
        inner.append(Tree::flat(own));
        arguments.push_back(symbol.operands[0]);
        innerCost += findPlan(own, UINT64_MAX).cost();
        continue;
      }
      uint64_t extent =
          std::min(maxOf(part), maxIndex - constant) / part.getCoefficient() +
          1;
      inner.append(Tree({roundsUp ? llvm::PowerOf2Ceil(extent) : extent,
                         part.getCoefficient()}));
      arguments.emplace_back(1, &symbol);
    }
    // An index with no structure to use would come back here unchanged.
    if (arguments.size() == 1 && arguments.front() == index)
      return std::nullopt;
    inner.append(Tree({2, constant}));
    std::optional<Tree> composite;
    if (ifDefined(Layout::get(inner)))
      composite = composeQuickly(entries, inner);
    if (!composite || !ifDefined(Layout::get(*composite)))
      continue;

    std::vector<Tree> modes = composite->modes();
    if (parts.size() == 1 && constant == 0 &&
        findPlan(modes[0].getEntries(), UINT64_MAX).cost() >
            innerCost + findPlan(entries, maxIndex).cost())
      return std::nullopt;
    Sum sum{offsetAt(entries, constant), {}};
    for (auto [mode, argument] : llvm::zip(modes, arguments))
      sum.append(
          expandApply(mergeEntries(mode.getEntries()), argument, Leaf::max));
    return sum;
  }
  return std::nullopt;
}
