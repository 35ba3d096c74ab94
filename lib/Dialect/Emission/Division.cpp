//===- Division.cpp - Code for quotients ----------------------------------===//
//
// A division by a run-time value can be a multiplication by its reciprocal. The
// one division that is left is of a constant, so it goes wherever the divisor
// is known: out of loops, and to the host. But it is dear, and so each form is
// weighed by how often its two parts run. The costs are SASS instructions on
// sm_80.
//
//===----------------------------------------------------------------------===//

#include "Dialect/Emission/IndexEmitter.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "llvm/ADT/SetVector.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
/// The instructions for each divisor, and for each dividend.
struct Cost {
  double once, each;
};
} // namespace

static constexpr Cost narrowDivision{9, 9}, narrowEstimate{20, 5},
    narrowExact{85, 3}, wideDivision{0, 25}, wideEstimate{80, 14};

bool IndexEmitter::isKnownToHost(Value value) {
  Operation *user = arith.getCurrentOp();
  auto launch = user->getParentOfType<gpu::LaunchOp>();
  auto kernel = user->getParentOfType<gpu::GPUFuncOp>();
  if (!launch &&
      (!kernel || integers.getAnalysis().findCalls(kernel).ops.empty()))
    return false;
  llvm::SmallSetVector<Value, 8> parts;
  parts.insert(value);
  for (size_t k = 0; k < parts.size(); ++k) {
    Value part = parts[k];
    Operation *op = part.getDefiningOp();
    if (launch ? !launch.getBody().isAncestor(part.getParentRegion())
               : !op && part.getParentBlock() == &kernel.front())
      continue;
    if (!op || k >= limits::entries || op->getNumRegions() > 0 ||
        !llvm::is_contained<StringRef>(
            {"affine", "arith", "builtin", "layout", "memref"},
            op->getName().getDialectNamespace()) ||
        !isMemoryEffectFree(op))
      return false;
    parts.insert_range(op->getOperands());
  }
  return true;
}

Value IndexEmitter::emitQuotient(Value a, uint64_t max, Leaf b) {
  if (b.isStatic()) {
    IndexPlan plan(needsWide(max));
    plan.result = plan.divide(0, b.getValue(), max);
    return emitPlan(plan, a);
  }
  if (max > Leaf::max)
    return LeafEmitter::emitQuotient(a, max, b);
  Value divisor = emit(b);
  double divisors = loops.getFrequency(divisor.getParentBlock());
  double dividends = std::max(divisors, loops.getFrequency(a.getParentBlock()));
  if (isKnownToHost(divisor) && !isKnownToHost(a))
    divisors = 0;
  auto weigh = [&](Cost cost) {
    return cost.once * divisors + cost.each * dividends;
  };
  Type wide = arith.getWide(), narrow = arith.getNarrow();
  if (max > INT32_MAX)
    return weigh(wideEstimate) < weigh(wideDivision) &&
                   (needsWide(std::max(max, maxOf(b))) || divisors == 0)
               ? emitByEstimate(wide, a, divisor)
               : LeafEmitter::emitQuotient(a, max, b);

  // Any divisor above the dividend gives the same.
  if (maxOf(b) > uint64_t(1) << 31)
    divisor = arith.binary<arith::MinUIOp>(wide, divisor, uint64_t(1) << 31);
  if (weigh(narrowExact) <
      std::min(weigh(narrowEstimate), weigh(narrowDivision)))
    return emitByExactReciprocal(a, divisor);
  return weigh(narrowEstimate) < weigh(narrowDivision)
             ? emitByEstimate(narrow, a, divisor)
             : arith.divide(narrow, a, divisor);
}

/// With 2^l the next power of two from b and m = floor(2^(31 + l) / b) + 1,
/// a * m / 2^(31 + l) is too large by less than 1 / b, and m has 32 bits.
Value IndexEmitter::emitByExactReciprocal(Value a, Value divisor) {
  Type wide = arith.getWide(), narrow = arith.getNarrow();
  divisor = arith.binary<arith::MaxUIOp>(wide, divisor, 1);
  Value l = arith.log2(arith.binary<arith::SubIOp>(
      narrow, arith.binary<arith::ShLIOp>(narrow, divisor, 1), 1));
  Value power = arith.binary<arith::ShLIOp>(
      wide, arith.constant(wide, uint64_t(1) << 31), l);
  Value m = arith.binary<arith::AddIOp>(narrow,
                                        arith.divide(wide, power, divisor), 1);
  return arith.binary<arith::ShRUIOp>(
      narrow,
      arith.multiplyHigh(narrow, arith.binary<arith::ShLIOp>(narrow, a, 1), m),
      l);
}

/// With w bits and m = floor((2^w - 1) / b), it is at most 1 too small.
Value IndexEmitter::emitByEstimate(Type type, Value a, Value divisor) {
  Value m = arith.divide(type, arith.constant(type, UINT64_MAX), divisor);
  Value estimate = arith.multiplyHigh(type, a, m);
  Value rest = arith.binary<arith::SubIOp>(
      type, a, arith.binary<arith::MulIOp>(type, estimate, divisor));
  return arith.binary<arith::AddIOp>(
      type, estimate,
      arith.compare(arith::CmpIPredicate::uge, type, rest, divisor));
}
