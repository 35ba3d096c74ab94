//===- Division.cpp - Code for quotients ----------------------------------===//

#include "Dialect/Emission/IndexEmitter.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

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
