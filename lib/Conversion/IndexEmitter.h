//===- IndexEmitter.h - Cheap code for offsets ------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_CONVERSION_INDEXEMITTER_H
#define LAYOUT_LIB_CONVERSION_INDEXEMITTER_H

#include "Algebra/IndexPlan.h"
#include "Dialect/Transforms/LeafEmitter.h"

namespace mlir::layout::detail {

/// Lowers leaves to arithmetic alone, 32 bits wide where facts allow.
///
/// An offset is kept as a sum for as long as possible. Its constant can then be
/// the immediate of a load, and each term is computed outside the loops that it
/// does not depend on.
class IndexEmitter : public LeafEmitter {
public:
  using LeafEmitter::LeafEmitter;

  /// The offset as an `index`, with its parts added last.
  Value emitAddress(Leaf offset);

private:
  struct Term {
    Value value;
    uint64_t max;
    /// The bits that may be set.
    uint64_t bits;
  };
  struct Sum {
    uint64_t constant = 0;
    SmallVector<Term, 4> terms;

    void append(const Sum &other) {
      constant += other.constant;
      terms.append(other.terms);
    }
  };

  Type typeFor(uint64_t max) override {
    return needsWide(max) ? arith.getWide() : arith.getNarrow();
  }
  Value emitOffset(const Symbol &symbol) override;
  Value emitInteger(Value value) override;
  Value emitQuotient(Value a, uint64_t max, Leaf b) override;

  /// `max` is a bound on the value, beyond what its facts say.
  Sum expand(Leaf leaf, uint64_t max);
  Sum expandApply(ArrayRef<Entry> entries, Leaf index, uint64_t max);
  std::optional<Sum> expandParts(ArrayRef<Entry> entries, Leaf index,
                                 uint64_t maxIndex);
  Sum expandSwizzle(Swizzle swizzle, Sum sum);
  Term emitStatic(ArrayRef<Entry> entries, Value index, uint64_t maxIndex);
  Term emitDynamic(ArrayRef<Entry> entries, Value index, uint64_t maxIndex,
                   uint64_t max);
  Value emitPlan(const IndexPlan &plan, Value index);
  Value emitByReciprocal(Value a, uint64_t max, Leaf b);
  const IndexPlan &findPlan(ArrayRef<Entry> entries, uint64_t maxIndex);

  /// One term for each loop level, outermost first.
  SmallVector<Term, 4> groupByLevel(Sum sum, uint64_t max);
  Term add(const Term &a, const Term &b, uint64_t max, Type type = nullptr);
  Term total(const Sum &sum, uint64_t max, Type type = nullptr);
  Value narrowed(Value value, uint64_t max) {
    return arith.convert(value, typeFor(max));
  }

  std::map<std::vector<uint64_t>, IndexPlan> plans;
  /// Levels of `expand` in progress.
  unsigned depth = 0;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_CONVERSION_INDEXEMITTER_H
