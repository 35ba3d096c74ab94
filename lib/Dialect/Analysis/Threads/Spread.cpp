//===- Spread.cpp - How an integer differs between threads ----------------===//

#include "Dialect/Analysis/Threads/Spread.h"
#include "Algebra/Values/Bits.h"
#include "llvm/ADT/STLExtras.h"

using namespace mlir::layout::detail;

/// The greatest power of two that divides `bits`, as far as a spread tells.
static uint64_t findPower(uint64_t bits) {
  bits |= Spread::exact;
  return lowBit(bits);
}

/// One that divides the value in every thread.
static uint64_t findDivisor(const SpreadInteger &a) {
  uint64_t bits = a.spread->multiple;
  for (int64_t entry : a.spread->table)
    bits |= entry;
  return std::max(findPower(bits), findPower(a.facts.getMultiple()));
}

/// No group reaches across the sign.
static uint64_t limitGroup(uint64_t group, const IntegerFacts &facts) {
  return std::min(group, uint64_t(1) << (facts.getWidth() - 1));
}

static Spread zip(const Spread &a, const Spread &b, uint64_t multiple,
                  llvm::function_ref<uint64_t(uint64_t, uint64_t)> combine) {
  Spread result{{}, multiple};
  for (size_t k = 0; k < std::max(a.table.size(), b.table.size()); ++k)
    result.table.push_back(int64_t(combine(a[k], b[k])));
  return result;
}

/// Whether the table and the shared part add up without wrapping in any lane.
static bool isUnwrapped(const SpreadInteger &a) {
  unsigned width = a.facts.getWidth();
  return width > 2 && a.facts.getMin() >= 0 &&
         llvm::all_of(a.spread->table, [&](int64_t entry) {
           return llvm::isIntN(width - 1, entry);
         });
}

SpreadInteger SpreadInteger::constant(int64_t value, unsigned width) {
  return {Spread{{value}, Spread::exact}, IntegerFacts::constant(value, width)};
}

bool SpreadRules::staysInGroup(const Spread &a, uint64_t group) const {
  for (size_t k = 0; k < a.table.size(); ++k)
    if (uint64_t(a[k] ^ a[k - k % lanes]) >= group)
      return false;
  return group <= a.multiple;
}

bool SpreadRules::isUniform(const std::optional<Spread> &a) const {
  return a && staysInGroup(*a, 1);
}

bool SpreadRules::countsLanes(const Spread &a) const {
  for (size_t k = 0; k < a.table.size(); ++k)
    if (uint64_t(a[k]) % lanes != k % lanes)
      return false;
  return a.table.size() > 1 && staysInGroup(a, lanes);
}

std::optional<Spread> SpreadRules::join(const Spread &a,
                                        const Spread &b) const {
  Spread difference = zip(a, b, 1, std::minus<>());
  if (!isUniform(difference))
    return std::nullopt;
  uint64_t bits = a.multiple | b.multiple;
  for (int64_t entry : difference.table)
    bits |= entry;
  return Spread{a.table, findPower(bits)};
}

bool SpreadRules::agreeOnLess(const SpreadInteger &a,
                              const SpreadInteger &b) const {
  return a.spread && isUniform(b.spread) &&
         staysInGroup(
             *a.spread,
             limitGroup(std::min(a.spread->multiple, findDivisor(b)), a.facts));
}

std::optional<Spread> SpreadRules::resize(const SpreadInteger &a,
                                          unsigned width) const {
  if (!a.spread || width <= a.facts.getWidth())
    return a.spread;
  uint64_t group = limitGroup(a.spread->multiple, a.facts);
  if (!staysInGroup(*a.spread, group) && !isUnwrapped(a))
    return std::nullopt;
  return Spread{a.spread->table, group};
}

std::optional<Spread> SpreadRules::divide(Binary op, const SpreadInteger &a,
                                          const SpreadInteger &b) const {
  bool isRest = op == Binary::Rem || op == Binary::RemU || op == Binary::Mod;
  bool isUnsigned = op == Binary::DivU || op == Binary::RemU;
  bool truncates = op == Binary::Div || op == Binary::Rem;
  if (!isUniform(b.spread) || (truncates && a.facts.getMin() < 0) ||
      (!isUnsigned && b.facts.getMin() < 0))
    return std::nullopt;
  const Spread &x = *a.spread;
  int64_t divisor = b.facts.getConstant().value_or(0);
  bool splits = divisor > 0 && llvm::isPowerOf2_64(divisor) &&
                uint64_t(divisor) <= x.multiple;
  if (splits && isRest)
    return zip(x, x, Spread::exact,
               [&](uint64_t entry, uint64_t) { return entry % divisor; });
  if (splits && isUnwrapped(a))
    return zip(x, x,
               std::max<uint64_t>(limitGroup(x.multiple, a.facts) / divisor, 1),
               [&](uint64_t entry, uint64_t) {
                 return int64_t(entry) >> llvm::Log2_64(divisor);
               });
  uint64_t group = limitGroup(std::min(x.multiple, findDivisor(b)), a.facts);
  if (!staysInGroup(x, group))
    return std::nullopt;
  return isRest ? Spread{x.table, group} : Spread();
}

/// The bits below the shared parts are known. Those above have to be uniform,
/// or masked off.
std::optional<Spread> SpreadRules::combineBits(Binary op,
                                               const SpreadInteger &a,
                                               const SpreadInteger &b) const {
  uint64_t group =
      limitGroup(std::min(a.spread->multiple, b.spread->multiple), a.facts);
  auto isLow = [&](const SpreadInteger &mask) {
    return op == Binary::And && mask.facts.getMin() >= 0 &&
           uint64_t(mask.facts.getMax()) < group;
  };
  bool isMasked = isLow(a) || isLow(b);
  if (!isMasked &&
      !(staysInGroup(*a.spread, group) && staysInGroup(*b.spread, group)))
    return std::nullopt;
  return zip(*a.spread, *b.spread, isMasked ? Spread::exact : group,
             [&](uint64_t x, uint64_t y) {
               return (op == Binary::And  ? x & y
                       : op == Binary::Or ? x | y
                                          : x ^ y) %
                      group;
             });
}

std::optional<Spread> SpreadRules::findSpread(Binary op, const SpreadInteger &a,
                                              const SpreadInteger &b) const {
  const Spread &x = *a.spread, &y = *b.spread;
  unsigned width = a.facts.getWidth();
  std::optional<int64_t> fixed = b.facts.getConstant();
  switch (op) {
  case Binary::Add:
    return zip(x, y, std::min(x.multiple, y.multiple), std::plus<>());
  case Binary::Sub:
    return zip(x, y, std::min(x.multiple, y.multiple), std::minus<>());
  case Binary::Mul:
    if (fixed)
      return zip(x, x, findPower(x.multiple * *fixed),
                 [&](uint64_t entry, uint64_t) { return entry * *fixed; });
    if (a.facts.getConstant())
      return findSpread(op, b, a);
    if (isUniform(x) && isUniform(y))
      return Spread{{0}, findPower(findDivisor(a) * findDivisor(b))};
    return std::nullopt;
  case Binary::Shl:
  case Binary::Shr:
  case Binary::ShrU:
    if (!fixed || *fixed < 0 || *fixed > int64_t(width) - 2)
      return std::nullopt;
    return findSpread(op == Binary::Shl   ? Binary::Mul
                      : op == Binary::Shr ? Binary::FloorDiv
                                          : Binary::DivU,
                      a, SpreadInteger::constant(int64_t(1) << *fixed, width));
  case Binary::Div:
  case Binary::DivU:
  case Binary::FloorDiv:
  case Binary::Rem:
  case Binary::RemU:
  case Binary::Mod:
    return divide(op, a, b);
  case Binary::And:
  case Binary::Or:
  case Binary::Xor:
    return combineBits(op, a, b);
  default:
    return std::nullopt;
  }
}

SpreadInteger SpreadRules::apply(Binary op, const SpreadInteger &a,
                                 const SpreadInteger &b) const {
  IntegerFacts facts = infer(op, a.facts, b.facts);
  if (std::optional<int64_t> fixed = facts.getConstant())
    return SpreadInteger::constant(*fixed, facts.getWidth());
  if (!a.spread || !b.spread)
    return {std::nullopt, facts};
  std::optional<Spread> spread = findSpread(op, a, b);
  if (!spread && isUniform(a.spread) && isUniform(b.spread))
    spread = Spread{{0}, findPower(facts.getMultiple())};
  return {spread, facts};
}
