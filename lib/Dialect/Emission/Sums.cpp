//===- Sums.cpp - Offsets as sums, split across loops ---------------------===//
//
// An offset is kept as a constant and a list of terms, and is only added up at
// its use. The order of the additions then decides how much is computed once.
// Take this offset, in a loop over %k around a loop of %v from 0 to 4:
//
//   4 * %thread + %k * %stride + 512 * %v + 64
//
// 1. Terms are grouped by *level*, the regions and `cf` loops around them.
//    `4 * %thread` is outside both loops, and `%k * %stride` inside one.
// 2. A term is *counted* if it only depends on counters of loops with constant
//    bounds, as `512 * %v` does. Unrolling turns it into a constant.
// 3. The groups are added from the outermost in, then the counted terms, and
//    then the constant. `StepBuilder` hoists each partial sum as far as it can.
//
// So the loop over %k makes one address, and the four loads have the immediates
// 64, 576, 1088 and 1600. Those last additions are 64 bits wide even if the sum
// fits 32, since LLVM only moves a constant into a load at a pointer's width.
//
//===----------------------------------------------------------------------===//

#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Values/Bits.h"
#include "Dialect/Emission/IndexEmitter.h"
#include "layout/Dialect/IR/LayoutOps.h"
#include "mlir/IR/Matchers.h"
#include "mlir/Interfaces/LoopLikeInterface.h"
#include "llvm/Support/SaveAndRestore.h"
#include <numeric>

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;
using llvm::SaturatingAdd;
using llvm::SaturatingMultiply;

bool IndexEmitter::isConstant(Value value) const {
  std::optional<Leaf> leaf =
      evaluation.lookup(value).value_or(Datum()).asLeaf();
  return leaf ? leaf->isStatic() : matchPattern(value, m_Constant());
}

/// Whether `value` only depends on counters of loops with constant bounds.
bool IndexEmitter::isCounted(Value value, unsigned depth) {
  if (auto found = counted.find(value); found != counted.end())
    return found->second;
  Operation *op = value.getDefiningOp();
  bool result = false;
  if (op) {
    result = depth < limits::depth &&
             isa_and_present<arith::ArithDialect>(op->getDialect()) &&
             llvm::all_of(
                 op->getOperands(),
                 [&](Value operand) { return isCounted(operand, depth + 1); });
  } else if (std::optional<Loops::Count> count = loops.findCount(value);
             count && count->hasFixedBounds) {
    result = true;
  } else if (auto loop = dyn_cast<LoopLikeOpInterface>(
                 value.getParentBlock()->getParentOp());
             loop && loop.getSingleInductionVar() == value) {
    result = llvm::all_of(
        std::array{loop.getSingleLowerBound(), loop.getSingleUpperBound()},
        [&](std::optional<OpFoldResult> bound) {
          return bound &&
                 (isa<Attribute>(*bound) || isConstant(cast<Value>(*bound)));
        });
  }
  return counted[value] = result;
}

IndexEmitter::Term IndexEmitter::constantTerm(uint64_t value) {
  return {emit(Leaf(value)), value, value, 1, /*isCounted=*/true};
}

IndexEmitter::Term IndexEmitter::add(const Term &a, const Term &b, uint64_t max,
                                     Type type) {
  max = std::min(max, SaturatingAdd(a.max, b.max));
  uint64_t bits = a.bits | b.bits;
  return {arith.addBounded(type ? type : typeFor(max), a.value, b.value, max),
          max, a.bits & b.bits ? spanBits(bits, max) : bits, a.stride,
          a.isCounted && b.isCounted};
}

SmallVector<IndexEmitter::Term, 4>
IndexEmitter::groupByLevel(const Sum &sum, uint64_t max, bool isAddress) {
  auto levelOf = [&](const Term &term) {
    return term.isCounted ? UINT_MAX : loops.getLevel(term.value);
  };
  SmallVector<Term, 4> factors;
  for (Term term : sum.terms) {
    term.isCounted |= isCounted(term.value);
    // A stride may be 0, so `max` says nothing about what it multiplies.
    Term *same = llvm::find_if(factors, [&](const Term &other) {
      return term.stride != 1 && other.stride == term.stride &&
             levelOf(other) == levelOf(term) &&
             SaturatingAdd(other.max, term.max) <= Leaf::max;
    });
    if (same == factors.end())
      factors.push_back(term);
    else
      *same = add(*same, term, Leaf::max);
  }

  std::map<unsigned, Term> groups;
  for (Term &term : factors) {
    Type wide = isAddress && term.isCounted ? arith.getWide() : nullptr;
    if (Leaf stride = std::exchange(term.stride, 1); stride != 1) {
      uint64_t own = std::min(max, SaturatingMultiply(term.max, maxOf(stride)));
      uint64_t step = lowBit(term.bits) * factsOf(stride).multiple;
      term.value = arith.multiplyBounded(wide ? wide : typeFor(own), term.value,
                                         term.max, emit(stride), maxOf(stride));
      term.max = own;
      term.bits = spanBits(step, own);
    }
    auto [group, isNew] = groups.try_emplace(levelOf(term), term);
    if (!isNew)
      group->second = add(group->second, term, max, wide);
  }
  return llvm::to_vector<4>(llvm::make_second_range(groups));
}

IndexEmitter::Term IndexEmitter::total(const Sum &sum, uint64_t max,
                                       bool isAddress) {
  SmallVector<Term, 4> groups = groupByLevel(sum, max, isAddress);
  if (sum.constant != 0 || groups.empty())
    groups.push_back(constantTerm(sum.constant));
  // What is added at the width of a pointer can be added to the pointer.
  Term result = groups.front();
  for (const Term &group : llvm::drop_begin(groups))
    result = add(result, group, max,
                 isAddress && group.isCounted ? arith.getWide() : nullptr);
  return result;
}

Value IndexEmitter::emitAddress(SignedLeaf offset) {
  Type wide = arith.getWide();
  Sum added = expand(offset.plus, Leaf::max);
  if (offset.minus == 0)
    return arith.convert(
        total(added, maxOf(offset.plus), /*isAddress=*/true).value, wide);

  // The order is as in any sum, but some terms are subtracted.
  Sum taken = expand(offset.minus, Leaf::max);
  std::multimap<unsigned, std::pair<Value, bool>> terms;
  for (bool isTaken : {false, true})
    for (const Term &term :
         groupByLevel(isTaken ? taken : added,
                      maxOf(isTaken ? offset.minus : offset.plus),
                      /*isAddress=*/true))
      terms.insert({term.isCounted ? UINT_MAX : loops.getLevel(term.value),
                    {term.value, isTaken}});
  if (uint64_t constant = added.constant - taken.constant;
      constant != 0 || terms.empty())
    terms.insert({UINT_MAX, {arith.constant(wide, constant), false}});

  Type type = std::max(maxOf(offset.plus), maxOf(offset.minus)) <= INT32_MAX
                  ? arith.getNarrow()
                  : wide;
  Value sum;
  for (auto [level, term] : terms) {
    if (level == UINT_MAX) {
      sum = sum ? arith.extendSign(sum) : sum;
      type = wide;
    }
    auto [value, isTaken] = term;
    if (isTaken)
      sum = arith.binary<arith::SubIOp>(
          type, sum ? sum : arith.constant(type, 0), value);
    else
      sum = sum ? arith.binary<arith::AddIOp>(type, sum, value)
                : arith.convert(value, type);
  }
  return arith.extendSign(sum);
}

/// `leaf` without its constant, in one spelling.
static std::pair<uint64_t, const Symbol *> findBase(Leaf leaf) {
  SmallVector<Leaf> parts = findParts(leaf).first;
  Leaf base = std::accumulate(parts.begin(), parts.end(), Leaf(0));
  return {base.getCoefficient(), base.getSymbol()};
}

void IndexEmitter::expectPredicates(const Truth &truth) {
  for (const Condition &condition : truth.provided)
    if (findParts(condition.a).second != 0)
      sharedBases.insert(findBase(condition.a));
}

/// Tests `base + counted < size` as `counted < size - base`, so that an
/// unrolled tile compares one difference with constants.
Value IndexEmitter::emitPredicate(const Condition &condition) {
  if (condition.relation == Condition::AtMost && !condition.a.isStatic() &&
      !condition.b.isStatic() &&
      std::max(factsOf(condition.a).max, factsOf(condition.b).max) <=
          INT32_MAX) {
    // The same for a lower bound, whose two sides both have a constant.
    Sum low = expand(condition.a, Leaf::max),
        high = expand(condition.b, Leaf::max);
    Type type = arith.getNarrow();
    Value least = arith.constant(type, std::exchange(low.constant, 0) -
                                           std::exchange(high.constant, 0));
    Value added = total(high, maxOf(condition.b)).value;
    return arith.compare(
        arith::CmpIPredicate::sle, type, least,
        arith.binary<arith::SubIOp>(type, added,
                                    total(low, maxOf(condition.a)).value));
  }
  if (condition.relation != Condition::Below)
    return emitCondition(condition);
  uint64_t max = maxOf(condition.a);
  Sum sum = expand(condition.a, max), counted{sum.constant, {}}, base;
  for (const Term &group : groupByLevel(sum, max))
    (group.isCounted ? counted : base).terms.push_back(group);
  Type type = std::max(max, maxOf(condition.b)) <= INT32_MAX ? arith.getNarrow()
                                                             : arith.getWide();
  Value room = emit(condition.b);
  if (counted.terms.empty() && counted.constant == 0 &&
      (sharedBases.empty() || !sharedBases.contains(findBase(condition.a))))
    std::swap(counted, base);
  if (!base.terms.empty())
    room = arith.binary<arith::SubIOp>(type, room, total(base, max).value);
  return arith.compare(arith::CmpIPredicate::slt, type,
                       total(counted, max).value, room);
}

Value IndexEmitter::emitOffset(const Symbol &symbol) {
  // Whatever the depth, this level must expand, or it would call itself.
  llvm::SaveAndRestore restart(depth, 0U);
  Leaf leaf(1, &symbol);
  return total(expand(leaf, Leaf::max), maxOf(leaf)).value;
}

Value IndexEmitter::emitInteger(Value value) {
  // The facts are in the symbol, and the operand may be defined further out.
  while (auto assume = value.getDefiningOp<AssumeOp>())
    value = assume.getInput();
  return value;
}

IndexEmitter::Sum IndexEmitter::expand(Leaf leaf, uint64_t max) {
  // Expanding repeats the work on shared operands, which `emit` does once.
  constexpr unsigned deepest = 5;
  llvm::SaveAndRestore nested(depth, depth + 1);
  max = std::min(max, maxOf(leaf));
  auto [parts, constant] = findParts(leaf);
  Sum sum{constant, {}};
  for (Leaf part : parts) {
    const Symbol &symbol = *part.getSymbol();
    uint64_t factor = part.getCoefficient();
    uint64_t ownMax = std::min(max - std::min(max, constant), maxOf(part));
    if (symbol.kind == Symbol::Apply && depth <= deepest) {
      sum.append(expandApply(entriesOf(part), symbol.operands[0], ownMax));
    } else if (symbol.kind == Symbol::Swizzled && depth <= deepest) {
      Sum own = expandSwizzle(swizzleOf(symbol),
                              expand(symbol.operands[0], Leaf::max));
      sum.constant += own.constant * factor;
      for (const Term &term : groupByLevel(own, Leaf::max)) {
        uint64_t scaled =
            std::min(SaturatingMultiply(term.max, factor), Leaf::max);
        sum.terms.push_back(
            {arith.multiply(typeFor(scaled), term.value, factor), scaled,
             factor == 1 ? term.bits : spanBits(factor, scaled)});
      }
    } else {
      Value value = emit(Leaf(1, &symbol));
      if (factor != 1)
        value = arith.multiply(typeFor(ownMax), value, factor);
      sum.terms.push_back(
          {value, ownMax, spanBits(factsOf(part).multiple, ownMax)});
    }
  }
  return sum;
}
