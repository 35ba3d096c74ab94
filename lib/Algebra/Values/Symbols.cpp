//===- Symbols.cpp - Proving and recording conditions ---------------------===//

#include "Algebra/Values/Symbols.h"
#include "llvm/ADT/STLExtras.h"
#include <numeric>

using namespace mlir::layout;
using namespace mlir::layout::detail;

static SymbolContext *findContext(ArrayRef<Leaf> leaves) {
  for (Leaf leaf : leaves)
    if (!leaf.isStatic())
      return leaf.getSymbol()->context;
  return nullptr;
}

/// Moves the bounds in to the nearest multiples.
static Facts tighten(Facts facts) {
  facts.multiple = std::max<uint64_t>(facts.multiple, 1);
  if (facts.multiple > Leaf::max || facts.min > Leaf::max)
    return facts;
  uint64_t min = llvm::alignTo(facts.min, facts.multiple);
  uint64_t max = facts.max > Leaf::max
                     ? facts.max
                     : llvm::alignDown(facts.max, facts.multiple);
  return min <= max ? Facts{min, max, facts.multiple} : facts;
}

//===----------------------------------------------------------------------===//
// SymbolContext
//===----------------------------------------------------------------------===//

SymbolContext::Scope::~Scope() {
  for (; context.undo.size() > mark; context.undo.pop_back())
    context.undo.back()();
}

SymbolContext::Key SymbolContext::makeKey(unsigned tag, ArrayRef<Leaf> leaves) {
  Key key{tag};
  for (Leaf leaf : leaves)
    key.append({leaf.getCoefficient(),
                leaf.isStatic() ? 0 : leaf.getSymbol()->id + uint64_t(1)});
  return key;
}

const Symbol *SymbolContext::makeInput(Facts facts, uint64_t signedMax) {
  symbols.push_back({Symbol::Input,
                     {},
                     this,
                     unsigned(symbols.size()),
                     0,
                     tighten(facts),
                     signedMax});
  return &symbols.back();
}

Leaf SymbolContext::derive(Symbol::Kind kind, ArrayRef<Leaf> operands,
                           Facts facts) {
  if (facts.min == facts.max && facts.max <= Leaf::max)
    return facts.min;
  SymbolContext *context = findContext(operands);
  if (!context)
    return facts.min;
  auto [slot, isNew] = context->derived.try_emplace(makeKey(kind, operands));
  if (isNew) {
    unsigned depth = 0;
    for (Leaf operand : operands)
      if (!operand.isStatic())
        depth = std::max(depth, operand.getSymbol()->depth + 1);
    context->symbols.push_back({kind, SmallVector<Leaf, 2>(operands), context,
                                unsigned(context->symbols.size()), depth,
                                tighten(facts)});
    slot->second = &context->symbols.back();
    // Its facts may rest on requirements that end with the scope.
    if (kind != Symbol::Product)
      context->undo.emplace_back(
          [context, entry = slot] { context->derived.erase(entry); });
  }
  return {1, slot->second};
}

void SymbolContext::narrow(const Symbol *symbol, Facts facts) {
  Facts old = symbol->facts;
  undo.emplace_back([symbol, old] { symbol->facts = old; });
  bool overflowed = false;
  uint64_t multiple = llvm::SaturatingMultiply(
      old.multiple / std::gcd(old.multiple, facts.multiple), facts.multiple,
      &overflowed);
  symbol->facts =
      tighten({std::max(old.min, facts.min), std::min(old.max, facts.max),
               overflowed ? old.multiple : multiple});
}

void SymbolContext::learn(const Condition &condition) {
  auto [relation, a, b] = condition;
  auto [entry, isNew] = recorded.insert(makeKey(relation, {a, b}));
  if (isNew)
    undo.emplace_back([this, entry = entry] { recorded.erase(entry); });
  auto single = [](Leaf leaf) {
    return factorsOf(leaf).size() == 1 ? leaf.getSymbol() : nullptr;
  };
  if (relation == Condition::FitsFrom && single(a) && a.getCoefficient() == 1)
    narrow(single(a), {b.getValue(), single(a)->signedMax, 1});
  if (!a.isStatic() || a == 0 || !single(b))
    return;
  uint64_t value = a.getValue(), scale = b.getCoefficient();
  if (relation == Condition::Divides)
    narrow(single(b), {0, UINT64_MAX, value / std::gcd(value, scale)});
  if (relation == Condition::AtMost)
    narrow(single(b), {llvm::divideCeil(value, scale), UINT64_MAX, 1});
  if (relation == Condition::Below)
    narrow(single(b), {value / scale + 1, UINT64_MAX, 1});
}

void SymbolContext::record(Requirement requirement) {
  // A check that may be left out must not prove one that may not.
  if (!requirement.debugOnly)
    learn(requirement.condition);
  requirements.push_back(std::move(requirement));
}

bool SymbolContext::isRecorded(const Condition &condition) const {
  return recorded.count(
      makeKey(condition.relation, {condition.a, condition.b}));
}

//===----------------------------------------------------------------------===//
// Deciding
//===----------------------------------------------------------------------===//

static bool isAtMost(Leaf a, Leaf b) {
  if (factsOf(a).max < UINT64_MAX && factsOf(a).max <= factsOf(b).min)
    return true;
  auto [x, y] = cancel(a, b);
  if (x.getCoefficient() == 1 && !x.isStatic() &&
      x.getSymbol()->kind == Symbol::Minimum &&
      llvm::is_contained(x.getSymbol()->operands, y))
    return true;
  return factsOf(x).max < UINT64_MAX && factsOf(x).max <= factsOf(y).min;
}

static bool isBelow(Leaf a, Leaf b) {
  if (factsOf(a).max < factsOf(b).min)
    return true;
  // A common factor only keeps the order strict if it is not 0.
  auto [x, y] = cancel(a, b);
  return factsOf(b).min > 0 && factsOf(x).max < factsOf(y).min;
}

static std::optional<bool> verdict(bool holds, bool fails) {
  return holds || fails ? std::optional(holds) : std::nullopt;
}

static std::optional<bool> decideEqual(Leaf a, Leaf b) {
  auto misses = [](Leaf constant, Leaf other) {
    return constant.isStatic() &&
           !decideStatic(Condition::Divides, factsOf(other).multiple,
                         constant.getValue());
  };
  return verdict(a == b, isBelow(a, b) || isBelow(b, a) || misses(a, b) ||
                             misses(b, a));
}

std::optional<bool> detail::decideDynamic(const Condition &condition) {
  auto [relation, a, b] = condition;
  SymbolContext *context = findContext({a, b});
  if (context->isRecorded(condition))
    return true;
  switch (relation) {
  case Condition::Equal:
    return context->isRecorded(unequal(a, b)) ? false : decideEqual(a, b);
  case Condition::Unequal:
    if (std::optional<bool> same = decide(equal(a, b)))
      return !*same;
    return std::nullopt;
  case Condition::AtMost:
    return verdict(isAtMost(a, b), isBelow(b, a));
  case Condition::Below:
    return verdict(isBelow(a, b), isAtMost(b, a));
  case Condition::Divides: {
    auto [x, y] = cancel(a, b);
    return verdict(b == 0 || (x.isStatic() && x != 0 &&
                              factsOf(y).multiple % x.getValue() == 0),
                   factsOf(b).min > 0 && isBelow(b, a));
  }
  case Condition::FitsFrom: {
    Facts facts = factsOf(a);
    return verdict(facts.min >= b.getValue() && facts.max <= Leaf::max,
                   facts.max < b.getValue() || facts.min > Leaf::max);
  }
  }
  llvm_unreachable("unknown relation");
}

Error detail::requireSlow(const Condition &condition, bool debugOnly,
                          llvm::function_ref<std::string()> complaint) {
  std::optional<bool> holds = decide(condition);
  if (!holds)
    findContext({condition.a, condition.b})
        ->record({condition, complaint(), debugOnly});
  if (holds.value_or(true))
    return Error::success();
  return fail(condition.relation == Condition::FitsFrom ? ErrorKind::Limit
                                                        : ErrorKind::Undefined,
              complaint());
}
