//===- Swizzles.cpp - Code for a swizzle of a sum -------------------------===//

#include "Dialect/Emission/IndexEmitter.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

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
