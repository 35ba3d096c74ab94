//===- Leaf.cpp - Arithmetic on static and dynamic integers ---------------===//

#include "Algebra/Values/Symbols.h"
#include "llvm/ADT/STLExtras.h"
#include <numeric>

using namespace mlir::layout;
using namespace mlir::layout::detail;
using llvm::SaturatingAdd;
using llvm::SaturatingMultiply;

namespace {
using Factors = SmallVector<const Symbol *>;
/// Keeps repeated squaring from growing a product without end.
constexpr size_t maxFactors = 64;
} // namespace

static bool precedes(const Symbol *a, const Symbol *b) { return a->id < b->id; }

Factors detail::factorsOf(Leaf leaf) {
  if (leaf.isStatic())
    return {};
  if (leaf.getSymbol()->kind != Symbol::Product)
    return {leaf.getSymbol()};
  Factors factors;
  for (Leaf operand : leaf.getSymbol()->operands)
    factors.push_back(operand.getSymbol());
  return factors;
}

static Facts multiplyFacts(const Facts &a, const Facts &b) {
  bool overflowed = false;
  uint64_t multiple = SaturatingMultiply(a.multiple, b.multiple, &overflowed);
  return {SaturatingMultiply(a.min, b.min), SaturatingMultiply(a.max, b.max),
          overflowed ? a.multiple : multiple};
}

Facts Facts::join(const Facts &a, const Facts &b) {
  return {std::min(a.min, b.min), std::max(a.max, b.max),
          std::gcd(a.multiple, b.multiple)};
}

Facts detail::factsOf(Leaf leaf) {
  uint64_t coefficient = leaf.getCoefficient();
  Facts facts{coefficient, coefficient, coefficient};
  if (!leaf.isStatic())
    for (const Symbol *factor : factorsOf(leaf))
      facts = multiplyFacts(facts, factor->facts);
  return facts;
}

static Leaf makeMonomial(uint64_t coefficient, const Factors &factors) {
  if (factors.size() <= 1)
    return {coefficient, factors.empty() ? nullptr : factors.front()};
  SmallVector<Leaf> operands;
  for (const Symbol *factor : factors)
    operands.emplace_back(1, factor);
  return {coefficient,
          SymbolContext::derive(Symbol::Product, operands, {}).getSymbol()};
}

static Factors without(const Factors &factors, const Factors &removed) {
  Factors result;
  std::set_difference(factors.begin(), factors.end(), removed.begin(),
                      removed.end(), std::back_inserter(result), precedes);
  return result;
}

Leaf Leaf::multiplyDynamic(Leaf a, Leaf b) {
  bool overflowed = false;
  uint64_t coefficient =
      SaturatingMultiply(a.coefficient, b.coefficient, &overflowed);
  if (coefficient == 0)
    return 0;
  Factors factors = factorsOf(a);
  llvm::append_range(factors, factorsOf(b));
  if (overflowed || factors.size() > maxFactors)
    return SymbolContext::derive(Symbol::LongProduct, {a, b},
                                 multiplyFacts(factsOf(a), factsOf(b)));
  llvm::sort(factors, precedes);

  // (x / y) * y is x, so a tile times the number of tiles is the whole again.
  for (const Symbol *factor : factors) {
    if (factor->kind != Symbol::ExactQuotient)
      continue;
    Leaf divisor = factor->operands[1];
    Factors others = without(factors, {factor}), needed = factorsOf(divisor);
    Factors rest = without(others, needed);
    if (coefficient % divisor.coefficient == 0 &&
        rest.size() + needed.size() == others.size())
      return makeMonomial(coefficient / divisor.coefficient, rest) *
             factor->operands[0];
  }
  return makeMonomial(coefficient, factors);
}

Leaf Leaf::addDynamic(Leaf a, Leaf b) {
  if (a == 0 || b == 0)
    return a == 0 ? b : a;
  for (auto [difference, other] : {std::pair(a, b), std::pair(b, a)})
    if (difference.coefficient == 1 && difference.symbol &&
        difference.symbol->kind == Symbol::Difference &&
        difference.symbol->operands[1] == other)
      return difference.symbol->operands[0];
  Facts x = factsOf(a), y = factsOf(b);
  return SymbolContext::derive(Symbol::Sum, {a, b},
                               {SaturatingAdd(x.min, y.min),
                                SaturatingAdd(x.max, y.max),
                                std::gcd(x.multiple, y.multiple)});
}

std::pair<SmallVector<Leaf>, uint64_t> detail::findParts(Leaf leaf) {
  // A sum that uses its own partial sums twice can have very many.
  unsigned budget = 64;
  SmallVector<Leaf> parts, pending{leaf};
  uint64_t constant = 0;
  while (!pending.empty()) {
    Leaf next = pending.pop_back_val();
    if (next.isStatic()) {
      constant += next.getValue();
    } else if (next.getSymbol()->kind == Symbol::Sum && budget > 0) {
      --budget;
      for (Leaf operand : llvm::reverse(next.getSymbol()->operands))
        pending.push_back(operand * next.getCoefficient());
    } else {
      parts.push_back(next);
    }
  }
  return {parts, constant};
}

std::pair<Leaf, Leaf> detail::cancel(Leaf a, Leaf b) {
  uint64_t common =
      std::max<uint64_t>(1, std::gcd(a.getCoefficient(), b.getCoefficient()));
  Factors x = factorsOf(a), y = factorsOf(b);
  return {makeMonomial(a.getCoefficient() / common, without(x, y)),
          makeMonomial(b.getCoefficient() / common, without(y, x))};
}

Leaf detail::minus(Leaf a, Leaf b) {
  if (a.isStatic() && b.isStatic())
    return a.getValue() - b.getValue();
  if (b == 0 || a == b)
    return b == 0 ? a : 0;
  Facts x = factsOf(a), y = factsOf(b);
  // A saturated bound must stay saturated.
  uint64_t max = x.max == UINT64_MAX ? x.max : x.max - std::min(x.max, y.min);
  return SymbolContext::derive(
      Symbol::Difference, {a, b},
      {x.min - std::min(x.min, y.max), max, std::gcd(x.multiple, y.multiple)});
}

/// A static divisor of 0 only occurs where the quotient is never used.
static uint64_t nonzero(uint64_t value) { return std::max<uint64_t>(value, 1); }

static Leaf divideLeaves(Symbol::Kind kind, Leaf a, Leaf b) {
  auto round = [&](uint64_t x, uint64_t y, bool up) {
    return x / nonzero(y) + (up && x % nonzero(y) != 0);
  };
  bool up = kind == Symbol::CeilQuotient;
  if (a.isStatic() && b.isStatic())
    return round(a.getValue(), b.getValue(), up);
  if (a == 0 || b == 0)
    return 0;
  std::tie(a, b) = cancel(a, b);
  if (b == 1)
    return a;
  if (proved(divides(b, a)))
    kind = Symbol::ExactQuotient;
  Facts x = factsOf(a), y = factsOf(b);
  Facts facts{round(x.min, y.max, kind != Symbol::FloorQuotient),
              round(x.max, y.min, up), 1};
  if (kind == Symbol::ExactQuotient && b.isStatic())
    facts.multiple = nonzero(x.multiple / std::gcd(x.multiple, y.multiple));
  // The tiles of an empty tensor are an extent, which cannot be a constant 0.
  if (kind == Symbol::ExactQuotient)
    facts.max = nonzero(facts.max);
  return SymbolContext::derive(kind, {a, b}, facts);
}

Leaf detail::exactDiv(Leaf a, Leaf b) {
  return divideLeaves(Symbol::ExactQuotient, a, b);
}
Leaf detail::floorDiv(Leaf a, Leaf b) {
  return divideLeaves(Symbol::FloorQuotient, a, b);
}
Leaf detail::ceilDiv(Leaf a, Leaf b) {
  return divideLeaves(Symbol::CeilQuotient, a, b);
}

Leaf detail::remainder(Leaf a, Leaf b) {
  if (a.isStatic() && b.isStatic())
    return a.getValue() % nonzero(b.getValue());
  if (proved(divides(b, a)))
    return 0;
  if (proved(below(a, b)))
    return a;
  Facts x = factsOf(a), y = factsOf(b);
  return SymbolContext::derive(Symbol::Remainder, {a, b},
                               {0, std::min(x.max, nonzero(y.max) - 1),
                                std::gcd(x.multiple, y.multiple)});
}

Leaf detail::minimum(Leaf a, Leaf b) {
  if (proved(atMost(a, b)))
    return a;
  if (proved(atMost(b, a)))
    return b;
  Facts facts = Facts::join(factsOf(a), factsOf(b));
  facts.max = std::min(factsOf(a).max, factsOf(b).max);
  return SymbolContext::derive(Symbol::Minimum, {a, b}, facts);
}

Leaf detail::atLeastOne(Leaf a) {
  if (std::optional<bool> isZero = decide(equal(a, 0)))
    return *isZero ? 1 : a;
  return SymbolContext::derive(Symbol::IfEqual, {a, 0, 1, a},
                               {1, std::max<uint64_t>(factsOf(a).max, 1), 1});
}

Leaf detail::ifEqual(Leaf a, Leaf b, Leaf then, Leaf otherwise) {
  std::optional<bool> same = decide(equal(a, b));
  if (same || then == otherwise)
    return same.value_or(true) ? then : otherwise;
  return SymbolContext::derive(Symbol::IfEqual, {a, b, then, otherwise},
                               Facts::join(factsOf(then), factsOf(otherwise)));
}

//===----------------------------------------------------------------------===//
// Printing
//===----------------------------------------------------------------------===//

static std::string spell(Leaf leaf, unsigned levels, unsigned &budget);

/// `budget` counts symbols, of which shared operands can make very many.
static std::string spell(const Symbol &symbol, unsigned levels,
                         unsigned &budget) {
  if (symbol.kind == Symbol::Input)
    return symbol.context->nameInput(symbol);
  if (levels == 0 || budget == 0)
    return "...";
  --budget;
  auto operand = [&](size_t k) {
    return spell(symbol.operands[k], levels - 1, budget);
  };
  auto side = [&](size_t first) {
    std::string list;
    for (size_t k = first; k < symbol.operands.size(); k += 2)
      list += (k == first ? "(" : ",") + operand(k);
    return list + ')';
  };
  auto infix = [&](StringRef sign) {
    Leaf second = symbol.operands[1];
    bool isProduct =
        factorsOf(second).size() + (second.getCoefficient() != 1) > 1;
    if (isProduct && (sign == " / " || sign == " mod "))
      return text('(', operand(0), sign, '(', operand(1), "))");
    return text('(', operand(0), sign, operand(1), ')');
  };
  switch (symbol.kind) {
  case Symbol::Sum:
    return infix(" + ");
  case Symbol::Difference:
    return infix(" - ");
  case Symbol::ExactQuotient:
  case Symbol::FloorQuotient:
    return infix(" / ");
  case Symbol::CeilQuotient:
    return "ceil" + infix(" / ");
  case Symbol::Remainder:
    return infix(" mod ");
  case Symbol::Minimum:
    return "min" + infix(", ");
  case Symbol::IfEqual:
    return text('(', operand(0), " == ", operand(1), " ? ", operand(2), " : ",
                operand(3), ')');
  case Symbol::Apply:
    if (!symbol.context->printsInFull)
      return text("offset(", operand(0), ')');
    if (symbol.operands.size() == 3)
      return spell(symbol.operands[0] * symbol.operands[2], levels - 1, budget);
    return text("apply(", side(1), ':', side(2), ", ", operand(0), ')');
  case Symbol::Swizzled: {
    uint64_t source = symbol.operands[1].getValue(),
             target = symbol.operands[2].getValue();
    return text("S<", llvm::popcount(source), ',',
                llvm::countr_zero(source | target), ',',
                llvm::countr_zero(source) - llvm::countr_zero(target), ">(",
                operand(0), ')');
  }
  default:
    return infix(" * ");
  }
}

static bool printsInFull(Leaf leaf) {
  return !leaf.isStatic() && leaf.getSymbol()->context->printsInFull;
}

static std::string spell(Leaf leaf, unsigned levels, unsigned &budget) {
  size_t shownFactors = printsInFull(leaf) ? maxFactors : 4;
  std::string result;
  if (leaf.getCoefficient() != 1 || leaf.isStatic())
    result = text(leaf.getCoefficient());
  Factors factors = factorsOf(leaf);
  for (const Symbol *factor : ArrayRef(factors).take_front(shownFactors))
    result += (result.empty() ? "" : "*") + spell(*factor, levels, budget);
  return factors.size() > shownFactors ? result + "*..." : result;
}

llvm::raw_ostream &mlir::layout::operator<<(llvm::raw_ostream &os, Leaf leaf) {
  unsigned budget = 512;
  if (!leaf.isStatic())
    return os << spell(leaf, printsInFull(leaf) ? limits::depth : 3, budget);
  if (leaf == UINT64_MAX)
    return os << "2^64 or more";
  return os << leaf.getValue();
}
