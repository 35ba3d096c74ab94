//===- IndexPlan.h - Cheap arithmetic for a layout function -----*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_GPU_INDEXPLAN_H
#define LAYOUT_LIB_ALGEBRA_GPU_INDEXPLAN_H

#include "Algebra/Values/Bits.h"
#include "Algebra/Values/Entries.h"

namespace mlir::layout::detail {

/// Straight-line unsigned arithmetic on one index.
class IndexPlan {
public:
  /// A step, by its position. The index itself is step 0.
  using Ref = unsigned;

  enum class Op { Index, Zero, Shr, And, Mul, MulHigh, Div, Add, Or };
  /// It wraps at its width, to which its operands are cut or zero-extended.
  struct Step {
    Op op;
    bool isWide;
    Ref a;
    /// A `Ref` in `Add` and `Or`, and otherwise a constant.
    uint64_t b;
  };

  explicit IndexPlan(bool isWide) : steps{{Op::Index, isWide, 0, 0}} {}

  /// Reuses an equal step, and skips one that changes nothing.
  Ref add(Op op, bool isWide, Ref a, uint64_t b);
  /// `a / divisor`, for `a <= max`.
  Ref divide(Ref a, uint64_t divisor, uint64_t max);

  ArrayRef<Step> getSteps() const { return steps; }
  /// The steps that `result` depends on.
  SmallVector<unsigned, 32> countUses() const;
  /// An estimate of the instructions on a GPU.
  unsigned cost() const;

  Ref result = 0;

private:
  SmallVector<Step, 24> steps;
};

/// The cheapest plan found for static `entries`, at indices up to `maxIndex`.
IndexPlan planEntries(ArrayRef<Entry> entries, uint64_t maxIndex = UINT64_MAX);

/// `entries`, merged and cut down to what indices up to `maxIndex` reach.
Entries clipEntries(ArrayRef<Entry> entries, uint64_t maxIndex);

/// The bits that may be set in an offset of static `entries`.
uint64_t findPossibleBits(ArrayRef<Entry> entries);

/// The bits from the lowest of `multiple` to the highest of `max`.
inline uint64_t spanBits(uint64_t multiple, uint64_t max) {
  return (llvm::NextPowerOf2(max) - 1) & -lowBit(multiple);
}

inline bool needsWide(uint64_t max) { return max > UINT32_MAX; }

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_GPU_INDEXPLAN_H
