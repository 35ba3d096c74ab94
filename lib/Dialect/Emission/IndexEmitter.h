//===- IndexEmitter.h - Cheap code for offsets ------------------*- C++ -*-===//
//
// The offset of a layout is a sum of digits times strides. For a static layout
// a search (Algebra/Gpu/IndexPlan.h) finds the cheapest instructions, such as
// one shift and one mask for `(4,8):(0,1)`. For a dynamic one the digits come
// from divisions. An address keeps its constant for last, where it becomes the
// immediate of the load or store.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_EMISSION_INDEXEMITTER_H
#define LAYOUT_LIB_DIALECT_EMISSION_INDEXEMITTER_H

#include "Algebra/Gpu/IndexPlan.h"
#include "Dialect/Analysis/Layouts/Evaluation.h"
#include "Dialect/Emission/LeafEmitter.h"

namespace mlir::layout::detail {

/// Lowers leaves to arithmetic alone, 32 bits wide where facts allow.
///
/// An offset is kept as a sum for as long as possible. Its constant can then be
/// the immediate of a load, and each term is computed outside the loops that it
/// does not depend on.
class IndexEmitter : public LeafEmitter {
public:
  IndexEmitter(Evaluation &evaluation, const Loops &loops, MLIRContext *context)
      : LeafEmitter(evaluation.getIntegers(), context, &loops),
        evaluation(evaluation), loops(loops) {}

  /// The offset as an `index`, with its parts added last.
  Value emitAddress(SignedLeaf offset);
  Value emitSigned(SignedLeaf value) override { return emitAddress(value); }
  Value emitPredicate(const Condition &condition) override;
  /// Tells of predicates to come, whose differences earlier ones can share.
  void expectPredicates(const Truth &truth);

private:
  struct Term {
    Value value;
    uint64_t max;
    /// The bits that may be set.
    uint64_t bits;
    /// A run-time stride that `value` is still to be multiplied by. The terms
    /// that share one need only one multiplication.
    Leaf stride = 1;
    /// Whether unrolling makes it a constant, or a constant times a stride.
    bool isCounted = false;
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

  static uint64_t maxOf(Leaf leaf) {
    return std::min(factsOf(leaf).max, Leaf::max);
  }

  // In Sums.cpp.
  /// `max` is a bound on the value, beyond what its facts say.
  Sum expand(Leaf leaf, uint64_t max);
  /// One term for each loop level, outermost first, and then the counted ones.
  /// All are multiplied out. With `isAddress`, counted ones are `index`.
  SmallVector<Term, 4> groupByLevel(const Sum &sum, uint64_t max,
                                    bool isAddress = false);
  Term add(const Term &a, const Term &b, uint64_t max, Type type = nullptr);
  Term total(const Sum &sum, uint64_t max, bool isAddress = false);
  Term constantTerm(uint64_t value);
  bool isCounted(Value value, unsigned depth = 0);
  bool isConstant(Value value) const;

  // In DynamicLayouts.cpp.
  Sum expandApply(ArrayRef<Entry> entries, Leaf index, uint64_t max);
  Sum timesStride(Sum sum, Leaf stride);
  Term emitDynamic(ArrayRef<Entry> entries, Value index, uint64_t maxIndex,
                   uint64_t max);

  // In StaticLayouts.cpp.
  std::optional<Sum> expandParts(ArrayRef<Entry> entries, Leaf index,
                                 uint64_t maxIndex);
  Term emitStatic(ArrayRef<Entry> entries, Value index, uint64_t maxIndex);
  Value emitPlan(const IndexPlan &plan, Value index);
  const IndexPlan &findPlan(ArrayRef<Entry> entries, uint64_t maxIndex);

  // In Division.cpp.
  /// Whether the host works out what only depends on `value`.
  bool isKnownToHost(Value value);
  Value emitByExactReciprocal(Value a, Value divisor);
  Value emitByEstimate(Type type, Value a, Value divisor);

  // In Swizzles.cpp.
  Sum expandSwizzle(Swizzle swizzle, Sum sum);

  Evaluation &evaluation;
  const Loops &loops;
  DenseMap<Value, bool> counted;
  /// The bases that a constant is added to in an expected predicate.
  DenseSet<std::pair<uint64_t, const Symbol *>> sharedBases;
  std::map<std::vector<uint64_t>, IndexPlan> plans;
  /// Levels of `expand` in progress.
  unsigned depth = 0;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_EMISSION_INDEXEMITTER_H
