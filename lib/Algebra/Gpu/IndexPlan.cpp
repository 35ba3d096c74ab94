//===- IndexPlan.cpp - Steps of index arithmetic, and their cost ----------===//

#include "Algebra/Gpu/IndexPlan.h"
#include "Algebra/Operations/Steps/Merging.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

using Op = IndexPlan::Op;

IndexPlan::Ref IndexPlan::add(Op op, bool isWide, Ref a, uint64_t b) {
  if (op == Op::Mul && !isWide)
    b = uint32_t(b);
  if ((op == Op::Shr && b == 0) || (op == Op::Mul && b == 1))
    return a;
  for (auto [k, step] : llvm::enumerate(steps))
    if (step.op == op && step.isWide == isWide && step.a == a && step.b == b)
      return k;
  steps.push_back({op, isWide, a, b});
  return steps.size() - 1;
}

IndexPlan::Ref IndexPlan::divide(Ref a, uint64_t divisor, uint64_t max) {
  bool isWide = needsWide(max);
  if (divisor > max)
    return add(Op::Zero, false, 0, 0);
  if (llvm::isPowerOf2_64(divisor))
    return add(Op::Shr, isWide, a, llvm::Log2_64(divisor));
  // With m = ceil(2^k / divisor), a * m / 2^k is too large by a * excess /
  // (divisor * 2^k). It rounds down right while that is below 1 / divisor.
  unsigned width = isWide ? 64 : 32;
  for (unsigned shift = 0; shift <= llvm::Log2_64(divisor); ++shift) {
    __uint128_t power = __uint128_t(1) << (width + shift);
    __uint128_t multiplier = power / divisor + 1;
    if ((multiplier * divisor - power) * max < power)
      return add(Op::Shr, isWide,
                 add(Op::MulHigh, isWide, a, uint64_t(multiplier)), shift);
  }
  // Only a full 32-bit range gets here. The back end knows the longer form.
  return add(Op::Div, isWide, a, divisor);
}

SmallVector<unsigned, 32> IndexPlan::countUses() const {
  SmallVector<unsigned, 32> uses(steps.size());
  uses[result] = 1;
  for (size_t k = steps.size(); k-- > 1;) {
    if (!uses[k] || steps[k].op == Op::Zero)
      continue;
    ++uses[steps[k].a];
    if (steps[k].op == Op::Add || steps[k].op == Op::Or)
      ++uses[steps[k].b];
  }
  return uses;
}

unsigned IndexPlan::cost() const {
  SmallVector<unsigned, 32> uses = countUses();
  auto isPrivate = [&](Ref operand, std::initializer_list<Op> ops) {
    return uses[operand] == 1 && llvm::is_contained(ops, steps[operand].op);
  };
  unsigned total = 0;
  for (auto [k, step] : llvm::enumerate(steps)) {
    if (!uses[k] || step.op == Op::Index || step.op == Op::Zero)
      continue;
    // The hardware has multiply-add, shift-add and three-input logic.
    auto absorbs = [&, &step = step](std::initializer_list<Op> ops) {
      return isPrivate(step.a, ops) || isPrivate(step.b, ops);
    };
    if ((step.op == Op::Add && absorbs({Op::Mul, Op::Shr})) ||
        (step.op == Op::Or && absorbs({Op::And})))
      continue;
    unsigned narrow = step.op == Op::Div ? 4 : 1;
    unsigned wide = step.op == Op::MulHigh ? 6 : 2;
    total += step.isWide ? wide : narrow;
  }
  return total;
}

Entries detail::clipEntries(ArrayRef<Entry> entries, uint64_t maxIndex) {
  Entries clipped;
  for (const Entry &entry : mergeEntries(entries)) {
    if (maxIndex == 0)
      break;
    uint64_t extent = entry.extent.getValue();
    clipped.push_back({std::min(extent - 1, maxIndex) + 1, entry.stride});
    maxIndex /= extent;
  }
  return clipped;
}

uint64_t detail::findPossibleBits(ArrayRef<Entry> entries) {
  uint64_t bits = 0;
  bool mayCarry = false;
  for (const Entry &entry : entries) {
    uint64_t stride = entry.stride.getValue();
    uint64_t own = spanBits(stride, (entry.extent.getValue() - 1) * stride);
    mayCarry |= (bits & own) != 0;
    bits |= own;
  }
  return mayCarry ? spanBits(bits, reachOf(entries).getValue() - 1) : bits;
}
