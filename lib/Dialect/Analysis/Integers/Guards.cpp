//===- Guards.cpp - What branches and loop tests say ----------------------===//
//
// A guard holds in all blocks that its edge dominates, so each block has those
// of its dominator, and perhaps one more. The test of a `cf` or `scf.while`
// loop is such a guard. In `^head(%i): cond_br %i < 100`, with `%i + 4` on the
// way back, the sum cannot wrap, and so a counter that starts at 0 stays from 0
// to 103.
//
//===----------------------------------------------------------------------===//

#include "Dialect/Analysis/Integers/IntegerAnalysis.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/IR/Instructions.h"
#include <numeric>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

using Comparisons = SmallVector<Comparison, 2>;

/// Each question looks at all of a block's guards, so far ones are dropped.
static constexpr size_t mostGuards = 16;

static void addCondition(Value condition, bool holds, Comparisons &found) {
  SmallVector<Value> parts{condition};
  for (size_t k = 0; k < parts.size() && k < mostGuards; ++k) {
    Operation *op = parts[k].getDefiningOp();
    if (!op)
      continue;
    if (holds ? isa<arith::AndIOp>(op) : isa<arith::OrIOp>(op))
      llvm::append_range(parts, op->getOperands());
    else if (auto predicate = findPredicate(op);
             predicate &&
             IntegerAnalysis::isTracked(op->getOperand(0).getType()))
      found.push_back(
          {holds ? *predicate : llvm::CmpInst::getInversePredicate(*predicate),
           op->getOperand(0), op->getOperand(1)});
  }
}

/// States them also of the arguments that get what they are about.
static void forward(Comparisons &found, ValueRange passed, Block *block) {
  for (Comparison own : Comparisons(found)) {
    bool isForwarded = false;
    for (Value *side : {&own.left, &own.right}) {
      if (auto place = llvm::find(passed, *side); place != passed.end()) {
        *side = block->getArgument(place - passed.begin());
        isForwarded = true;
      }
    }
    if (isForwarded)
      found.push_back(own);
  }
}

static Comparisons findEdgeGuards(BlockOperand &edge) {
  Comparisons found;
  if (auto branch = dyn_cast<cf::CondBranchOp>(edge.getOwner()))
    addCondition(branch.getCondition(), edge.getOperandNumber() == 0, found);
  return found;
}

/// Those that the one way into `block` has tested last.
static Comparisons findOwnGuards(Block *block) {
  Comparisons found;
  Operation *around = block->getParentOp();
  if (!block->isEntryBlock()) {
    if (!block->hasOneUse())
      return found;
    BlockOperand &edge = *block->use_begin();
    found = findEdgeGuards(edge);
    if (auto branch = dyn_cast<cf::CondBranchOp>(edge.getOwner()))
      forward(found,
              branch.getSuccessorOperands(edge.getOperandNumber())
                  .getForwardedOperands(),
              block);
  } else if (auto branch = dyn_cast_if_present<scf::IfOp>(around)) {
    addCondition(branch.getCondition(), block == branch.thenBlock(), found);
  } else if (auto loop = dyn_cast_if_present<scf::WhileOp>(around);
             loop && block == loop.getAfterBody()) {
    addCondition(loop.getConditionOp().getCondition(), /*holds=*/true, found);
    forward(found, loop.getConditionOp().getArgs(), block);
  }
  return found;
}

Comparisons IntegerAnalysis::findGuards(Block *block) {
  auto findDominator = [&](Block *own) -> Block * {
    if (!own->isEntryBlock()) {
      DominanceInfoNode *node = dominance.getNode(own);
      return node ? node->getIDom()->getBlock() : nullptr;
    }
    Operation *around = own->getParentOp();
    return !around || around->hasTrait<OpTrait::IsIsolatedFromAbove>()
               ? nullptr
               : around->getBlock();
  };
  SmallVector<Block *> chain;
  for (; block && !guards.contains(block); block = findDominator(block))
    chain.push_back(block);
  Comparisons known = guards.lookup(block);
  for (Block *own : llvm::reverse(chain)) {
    Comparisons nearest = findOwnGuards(own);
    known.insert(known.begin(), nearest.begin(), nearest.end());
    known.truncate(std::min(known.size(), mostGuards));
    guards[own] = known;
  }
  return known;
}

IntegerFacts IntegerAnalysis::boundBy(Value value, ArrayRef<Comparison> known) {
  Type type = value.getType();
  IntegerFacts bounds =
      IntegerFacts::unknown(type.isIndex() ? 64 : type.getIntOrFloatBitWidth());
  for (auto [predicate, left, right] : known) {
    if (right == value) {
      std::swap(left, right);
      predicate = llvm::CmpInst::getSwappedPredicate(predicate);
    }
    if (left == value)
      bounds =
          bounds.meet(IntegerFacts(llvm::ConstantRange::makeAllowedICmpRegion(
              predicate, get(right).getRange())));
  }
  return bounds;
}

IntegerFacts IntegerAnalysis::getAt(Value value, Operation *place) {
  IntegerFacts own = get(value);
  if (!readsAtPlaces || own.getConstant() || !isTracked(value.getType()))
    return own;
  // Facts that contradict one another, in code that never runs, add nothing.
  auto add = [&](const IntegerFacts &more) {
    if (!own.getRange().intersectWith(more.getRange()).isEmptySet())
      own = own.meet(more);
  };
  add(boundBy(value, findGuards(place->getBlock())));
  if (promised)
    add(promised(value, place));
  return own;
}

//===----------------------------------------------------------------------===//
// Counters
//===----------------------------------------------------------------------===//

Comparisons IntegerAnalysis::findGuardsOfTrip(BlockArgument counter,
                                              Value next) {
  Block *header = counter.getOwner();
  if (header->isEntryBlock()) {
    auto loop = dyn_cast<scf::WhileOp>(header->getParentOp());
    return loop ? findGuards(loop.getAfterBody()) : Comparisons();
  }
  SmallVector<BlockOperand *> edges;
  for (BlockOperand &edge : header->getUses())
    if (cast<BranchOpInterface>(edge.getOwner())
            .getSuccessorOperands(
                edge.getOperandNumber())[counter.getArgNumber()] == next)
      edges.push_back(&edge);
  if (edges.size() != 1)
    return {};
  Comparisons found = findEdgeGuards(*edges.front());
  found.append(findGuards(edges.front()->getOwner()->getBlock()));
  return found;
}

std::optional<IntegerAnalysis::Counter>
IntegerAnalysis::findCounter(Value value) {
  auto argument = dyn_cast<BlockArgument>(value);
  if (!argument || !isTracked(value.getType()) ||
      (argument.getOwner()->isEntryBlock() &&
       !isa<LoopLikeOpInterface>(argument.getOwner()->getParentOp())))
    return std::nullopt;
  auto findDistinctSources = [&](Value own) {
    return llvm::SmallSetVector<Value, 2>(llvm::from_range, findSources(own));
  };
  auto skipHandovers = [&](Value own) {
    for (unsigned k = 0; k < 2 && isa<BlockArgument>(own) && own != value; ++k)
      if (auto sources = findDistinctSources(own); sources.size() == 1)
        own = sources.front();
    return own;
  };
  auto sources = findDistinctSources(value);
  if (sources.size() != 2)
    return std::nullopt;
  for (unsigned k : {0, 1}) {
    Operation *increment = skipHandovers(sources[k]).getDefiningOp();
    if (!increment || classify(increment) != Binary::Add)
      continue;
    Counter counter{sources[1 - k], increment->getOperand(1), nullptr,
                    increment,      increment->getOperand(0), sources[k]};
    if (skipHandovers(counter.current) != value)
      std::swap(counter.current, counter.step);
    if (skipHandovers(counter.current) != value)
      continue;
    for (auto [predicate, left, right] :
         findGuardsOfTrip(argument, counter.next)) {
      if (right == counter.current || right == counter.next) {
        std::swap(left, right);
        predicate = llvm::CmpInst::getSwappedPredicate(predicate);
      }
      if (!counter.end && (left == counter.current || left == counter.next) &&
          !llvm::ICmpInst::isGT(predicate) &&
          !llvm::ICmpInst::isGE(predicate) &&
          predicate != llvm::CmpInst::ICMP_EQ)
        counter.end = right;
    }
    return counter;
  }
  return std::nullopt;
}

/// By induction: if no increment wraps, the counter never falls.
std::optional<IntegerFacts> IntegerAnalysis::computeCounter(Value value) {
  std::optional<Counter> counter = findCounter(value);
  if (!counter)
    return std::nullopt;
  IntegerFacts first = get(counter->first), step = get(counter->step);
  int64_t top = llvm::maxIntN(first.getWidth());
  auto findGreatest = [&](Value own, ArrayRef<Comparison> known) {
    return boundBy(own, known)
        .meet(IntegerFacts::between(first.getMin(), top, first.getWidth()))
        .getMax();
  };
  int64_t last = std::max(
      first.getMax(),
      findGreatest(counter->next, findGuardsOfTrip(cast<BlockArgument>(value),
                                                   counter->next)));
  int64_t stepped =
      std::min(last, findGreatest(counter->current,
                                  findGuards(counter->increment->getBlock())));
  if (step.getMin() < 0)
    return std::nullopt;
  auto flags =
      dyn_cast<arith::ArithIntegerOverflowFlagsInterface>(counter->increment);
  if (stepped <= top - step.getMax())
    last = std::min(last, std::max(first.getMax(), stepped + step.getMax()));
  else if (!trustsFlags || !flags || !flags.hasNoSignedWrap())
    return std::nullopt;
  return IntegerFacts(
      IntegerFacts::between(first.getMin(), last, first.getWidth()).getRange(),
      std::gcd(first.getMultiple(), step.getMultiple()));
}
