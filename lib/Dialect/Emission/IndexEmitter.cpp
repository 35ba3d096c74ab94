//===- IndexEmitter.cpp - Cheap code for offsets --------------------------===//

#include "Dialect/Emission/IndexEmitter.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Operations/Tiling/Composition.h"
#include "layout/Dialect/IR/LayoutOps.h"
#include "mlir/IR/Matchers.h"
#include "mlir/Interfaces/LoopLikeInterface.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;
using llvm::SaturatingAdd;
using llvm::SaturatingMultiply;

static uint64_t maxOf(Leaf leaf) {
  return std::min(factsOf(leaf).max, Leaf::max);
}

//===----------------------------------------------------------------------===//
// Sums
//===----------------------------------------------------------------------===//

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
  auto levelOf = [](const Term &term) {
    return term.isCounted ? UINT_MAX : StepBuilder::levelOf(term.value);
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
      uint64_t step = (term.bits & -term.bits) * factsOf(stride).multiple;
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

Value IndexEmitter::emitAddress(Leaf offset) {
  return arith.convert(
      total(expand(offset, Leaf::max), maxOf(offset), /*isAddress=*/true).value,
      arith.getWide());
}

/// Tests `base + counted < size` as `counted < size - base`, so that an
/// unrolled tile compares one difference with constants.
Value IndexEmitter::emitPredicate(const Condition &condition) {
  if (condition.relation != Condition::Below)
    return emitCondition(condition);
  uint64_t max = maxOf(condition.a);
  Sum sum = expand(condition.a, max), counted{sum.constant, {}}, base;
  for (const Term &group : groupByLevel(sum, max))
    (group.isCounted ? counted : base).terms.push_back(group);
  Type type = std::max(max, maxOf(condition.b)) <= INT32_MAX ? arith.getNarrow()
                                                             : arith.getWide();
  Value room = emit(condition.b);
  if (counted.terms.empty() && counted.constant == 0)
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

//===----------------------------------------------------------------------===//
// Layouts
//===----------------------------------------------------------------------===//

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

IndexEmitter::Sum IndexEmitter::timesStride(Sum sum, Leaf stride) {
  if (stride == 1)
    return sum;
  if (sum.constant != 0)
    sum.terms.push_back(constantTerm(std::exchange(sum.constant, 0)));
  for (Term &term : sum.terms)
    term.stride = term.stride * stride;
  return sum;
}

IndexEmitter::Sum IndexEmitter::expandApply(ArrayRef<Entry> entries, Leaf index,
                                            uint64_t max) {
  uint64_t maxIndex = std::min(maxOf(index), maxOf(sizeOf(entries)) - 1);
  if (entries.empty() || maxIndex == 0)
    return {};
  Leaf stride = entries.front().stride;
  bool isLinear =
      entries.size() == 1 || maxIndex < factsOf(entries.front().extent).min;
  if (isLinear && stride.isStatic())
    return expand(
        index * stride,
        std::min(max, SaturatingMultiply(maxIndex, stride.getValue())));

  if (isLinear) {
    // The coefficient stays with the index, where it may fold.
    uint64_t factor = stride.getCoefficient();
    if (needsWide(SaturatingMultiply(maxIndex, factor)))
      return timesStride(expand(index, maxIndex), stride);
    return timesStride(expand(index * factor, maxIndex * factor),
                       Leaf(1, stride.getSymbol()));
  }
  if (!areStatic(entries) &&
      llvm::all_of(entries, [](auto &e) { return e.extent.isStatic(); })) {
    // With static extents, each run-time stride scales a static layout.
    llvm::MapVector<const Symbol *, Entries> shares;
    for (auto [k, entry] : llvm::enumerate(entries)) {
      Entries &share = shares[entry.stride.getSymbol()];
      for (const Entry &other : entries.drop_front(share.size()))
        share.push_back({other.extent, 0});
      share[k].stride = entry.stride.getCoefficient();
    }
    if (llvm::none_of(shares, [](const auto &share) {
          return share.first && needsWide(reachOf(share.second).getValue());
        })) {
      Sum sum;
      for (const auto &[symbol, share] : shares)
        sum.append(
            timesStride(expandApply(mergeEntries(share), index, Leaf::max),
                        Leaf(1, symbol)));
      return sum;
    }
  }

  // The strides of a multiple of a layout might not fit, where it is not used.
  bool isStatic =
      areStatic(entries) && ifDefined(Layout::get(Tree::flat(entries)));
  if (isStatic && index.isStatic())
    return {offsetAt(entries, index.getValue()), {}};
  if (isStatic)
    if (std::optional<Sum> sum = expandParts(entries, index, maxIndex))
      return *sum;
  Value value = total(expand(index, maxIndex), maxIndex).value;
  return {0,
          {isStatic ? emitStatic(entries, value, maxIndex)
                    : emitDynamic(entries, value, maxIndex, max)}};
}

/// The sum of quotients that needs no remainder; see PlanSearch.cpp.
IndexEmitter::Term IndexEmitter::emitDynamic(ArrayRef<Entry> entries,
                                             Value index, uint64_t maxIndex,
                                             uint64_t max) {
  max = std::min(max, maxOf(reachOf(entries)) - 1);
  Type type = typeFor(max);
  Value quotient = index, sum;
  uint64_t multiple = 0;
  for (auto [k, entry] : llvm::enumerate(entries)) {
    Value factor = emit(entry.stride);
    if (k > 0) {
      const Entry &previous = entries[k - 1];
      quotient = previous.extent.isStatic()
                     ? emitQuotient(quotient, maxIndex, previous.extent)
                     : emitByReciprocal(quotient, maxIndex, previous.extent);
      maxIndex /= std::max<uint64_t>(factsOf(previous.extent).min, 1);
      factor = arith.binary<arith::SubIOp>(
          type, factor, emit(previous.extent * previous.stride));
    }
    Value term = arith.binary<arith::MulIOp>(type, quotient, factor);
    sum = sum ? arith.binary<arith::AddIOp>(type, sum, term) : term;
    multiple |= factsOf(entry.stride).multiple;
  }
  return {sum, max, spanBits(multiple, max)};
}

//===----------------------------------------------------------------------===//
// Division
//===----------------------------------------------------------------------===//

Value IndexEmitter::emitQuotient(Value a, uint64_t max, Leaf b) {
  if (b.isStatic()) {
    IndexPlan plan(needsWide(max));
    plan.result = plan.divide(0, b.getValue(), max);
    return emitPlan(plan, a);
  }
  if (max <= Leaf::max &&
      StepBuilder::levelOf(a) > StepBuilder::levelOf(emit(b)))
    return emitByReciprocal(a, max, b);
  return LeafEmitter::emitQuotient(a, max, b);
}

/// The one division is of a constant by `b`, so it goes wherever `b` is known:
/// out of loops, and to the host.
Value IndexEmitter::emitByReciprocal(Value a, uint64_t max, Leaf b) {
  Type wide = arith.getWide(), narrow = arith.getNarrow();
  Value divisor = emit(b);
  if (max <= INT32_MAX) {
    // With 2^l the next power of two from b and m = floor(2^(31 + l) / b) + 1,
    // a * m / 2^(31 + l) is too large by less than 1 / b, and m has 32 bits.
    divisor = arith.binary<arith::MaxUIOp>(
        wide, arith.binary<arith::MinUIOp>(wide, divisor, uint64_t(1) << 31),
        1);
    Value l = arith.log2(arith.binary<arith::SubIOp>(
        narrow, arith.binary<arith::ShLIOp>(narrow, divisor, 1), 1));
    Value power = arith.binary<arith::ShLIOp>(
        wide, arith.constant(wide, uint64_t(1) << 31), l);
    Value m = arith.binary<arith::AddIOp>(
        narrow, arith.divide(wide, power, divisor), 1);
    return arith.binary<arith::ShRUIOp>(
        narrow,
        arith.multiplyHigh(narrow, arith.binary<arith::ShLIOp>(narrow, a, 1),
                           m),
        l);
  }
  // With m = floor((2^64 - 1) / b), the estimate is at most 1 too small.
  Value m = arith.divide(wide, arith.constant(wide, UINT64_MAX), divisor);
  Value estimate = arith.multiplyHigh(wide, a, m);
  Value rest = arith.binary<arith::SubIOp>(
      wide, a, arith.binary<arith::MulIOp>(wide, estimate, divisor));
  return arith.binary<arith::AddIOp>(
      wide, estimate,
      arith.compare(arith::CmpIPredicate::uge, wide, rest, divisor));
}

//===----------------------------------------------------------------------===//
// Swizzles
//===----------------------------------------------------------------------===//

/// A swizzle S is linear over XOR, and terms without a common bit add as they
/// XOR. So for such terms, with T the bits that S may change,
///   S(a + b) = (S(a) ^ (S(b) & T)) + (b & ~T).
/// S(a) is then shared, and a constant b leaves at most one XOR and an
/// immediate.
IndexEmitter::Sum IndexEmitter::expandSwizzle(Swizzle swizzle, Sum sum) {
  uint64_t source = swizzle.getSourceMask(), target = swizzle.getTargetMask();
  uint64_t below = swizzle.getPeriod() - 1;
  Sum result{sum.constant & ~below, {}}, low{sum.constant & below, {}};
  for (const Term &term : sum.terms)
    (term.stride != 1 || term.bits & below ? low : result)
        .terms.push_back(term);
  SmallVector<Term, 4> groups = groupByLevel(low, Leaf::max);
  if (groups.empty()) {
    result.constant += swizzle(low.constant);
    return result;
  }

  uint64_t seen = low.constant;
  bool mayCarry = false;
  for (const Term &group : groups) {
    mayCarry |= (seen & group.bits & below) != 0;
    seen |= group.bits;
  }
  if (mayCarry) {
    groups = {total(low, Leaf::max)};
    low.constant = 0;
  }

  auto moveSource = [&](const Term &term, Type type) {
    int shift = swizzle.getShift();
    Value moved = shift > 0
                      ? arith.binary<arith::ShRUIOp>(type, term.value, shift)
                      : arith.binary<arith::ShLIOp>(type, term.value, -shift);
    return arith.binary<arith::AndIOp>(type, moved, target);
  };
  Term base = groups.front();
  uint64_t max = base.max | (llvm::NextPowerOf2(target) - 1);
  for (const Term &group : groups) {
    Type type = typeFor(max | group.max | source);
    if (&group != &groups.front()) {
      Term rest = group;
      if (group.bits & target) {
        base.value = arith.binary<arith::XOrIOp>(
            typeFor(max), base.value,
            arith.binary<arith::AndIOp>(type, group.value, target));
        rest = {arith.binary<arith::AndIOp>(type, group.value, ~target),
                group.max, group.bits & ~target};
      }
      if (rest.bits)
        result.terms.push_back(rest);
    }
    if (group.bits & source)
      base.value = arith.binary<arith::XOrIOp>(typeFor(max), base.value,
                                               moveSource(group, type));
  }
  if (uint64_t flipped = swizzle(low.constant) & target)
    base.value = arith.binary<arith::XOrIOp>(typeFor(max), base.value, flipped);
  result.constant += low.constant & ~target;
  result.terms.push_back({base.value, max, base.bits | target});
  return result;
}
