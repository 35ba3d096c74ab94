//===- LeafEmitter.h - Code for leaves and conditions -----------*- C++ -*-===//
//
// A leaf is a symbol times a constant, and a symbol is an input or an
// expression of other leaves. This class walks such an expression and builds
// its ops, once for each symbol in a scope. Only applying a layout is left to
// the pass:
// --layout-fold emits `layout.apply`, and the lowering arithmetic.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_EMISSION_LEAFEMITTER_H
#define LAYOUT_LIB_DIALECT_EMISSION_LEAFEMITTER_H

#include "Dialect/Analysis/Integers/IndexValues.h"
#include "Dialect/Emission/StepBuilder.h"

namespace mlir::layout::detail {

/// Computes leaves at run time. A pass says how a layout is applied.
class LeafEmitter {
public:
  /// Code may rest on facts that end with a block, so it is not reused later.
  class Scope {
  public:
    explicit Scope(LeafEmitter &emitter)
        : facts(emitter.integers.getContext()), values(emitter.emitted) {}

  private:
    SymbolContext::Scope facts;
    llvm::ScopedHashTableScope<std::pair<uint64_t, const Symbol *>, Value>
        values;
  };

  LeafEmitter(IndexValues &integers, MLIRContext *context,
              const Loops *loops = nullptr)
      : integers(integers), arith(context, loops) {}
  virtual ~LeafEmitter() = default;

  StepBuilder &getBuilder() { return arith; }
  /// The value, in any type that holds it.
  Value emit(Leaf leaf);
  Value emitIndex(Leaf leaf) {
    return arith.convert(emit(leaf), arith.getWide());
  }
  /// As an `index`.
  virtual Value emitSigned(SignedLeaf value);
  Value emitCondition(const Condition &condition);
  /// The same for a condition on coordinates that are known to be in range.
  virtual Value emitPredicate(const Condition &condition) {
    return emitCondition(condition);
  }
  Value emitTruth(const Truth &truth);
  /// Says that `value` holds `leaf` in the current scope.
  void remember(Leaf leaf, Value value) {
    emitted.insert({leaf.getCoefficient(), leaf.getSymbol()}, value);
  }
  /// Says which value holds a slot of a layout that control flow chooses.
  void bindSlot(Value layout, unsigned slot, Value value) {
    slots[{layout, slot}] = value;
  }

protected:
  /// The type for arithmetic whose values are at most `max`.
  virtual Type typeFor(uint64_t max) { return arith.getWide(); }
  /// For a symbol of kind `Apply` or `Swizzled`.
  virtual Value emitOffset(const Symbol &symbol) = 0;
  virtual Value emitInteger(Value value) { return value; }
  virtual Value emitQuotient(Value a, uint64_t max, Leaf b);
  Value emitSymbol(const Symbol &symbol);

  IndexValues &integers;
  StepBuilder arith;

private:
  Value emitInput(const Symbol &symbol);
  Type typeOf(ArrayRef<Leaf> leaves);
  /// Null if `leaf` cannot overflow.
  Value emitOverflow(Leaf leaf, DenseMap<const Symbol *, Value> &visited);

  llvm::ScopedHashTable<std::pair<uint64_t, const Symbol *>, Value> emitted;
  DenseMap<std::pair<Value, unsigned>, Value> slots;
};

/// A `memref.extract_strided_metadata` of `memref`.
Operation *emitMetadata(StepBuilder &arith, Value memref, bool mayLeaveLaunch);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_EMISSION_LEAFEMITTER_H
