//===- StepBuilder.h - Integer arithmetic, hoisted and shared ---*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_EMISSION_STEPBUILDER_H
#define LAYOUT_LIB_DIALECT_EMISSION_STEPBUILDER_H

#include "Dialect/Analysis/Loops/Loops.h"
#include "mlir/Dialect/Arith/IR/Arith.h"

namespace mlir::layout::detail {

/// Builds unsigned arithmetic for the op that is being rewritten. Each step
/// goes before the outermost loop, `scf.if` or `gpu.launch` that none of its
/// operands is defined in, and is built there only once. Given `loops`, it also
/// goes to an earlier block. No step can trap, so that is always safe. Operands
/// are cut or zero-extended to the type of the step.
class StepBuilder {
public:
  explicit StepBuilder(MLIRContext *context, const Loops *loops = nullptr)
      : builder(context), loops(loops) {}

  void setCurrentOp(Operation *op) { current = op; }
  Operation *getCurrentOp() const { return current; }

  Type getWide() { return builder.getIndexType(); }
  Type getNarrow() { return builder.getI32Type(); }
  Type getBool() { return builder.getI1Type(); }

  Value constant(Type type, uint64_t value);
  Value convert(Value value, Type type);
  /// To an `index`, for a value that may be negative.
  Value extendSign(Value value);

  template <typename OpT>
  Value binary(Type type, Value a, Value b) {
    return build(OpT::getOperationName(), 0, type, {a, b}, [&](ValueRange v) {
      return OpT::create(builder, current->getLoc(), v[0], v[1]);
    });
  }
  template <typename OpT>
  Value binary(Type type, Value a, uint64_t b) {
    return binary<OpT>(type, a, constant(type, b));
  }
  /// A sum that is known to be at most `max`.
  Value addBounded(Type type, Value a, Value b, uint64_t max);
  Value multiply(Type type, Value a, uint64_t factor);
  /// A product of factors that are at most `maxA` and `maxB`.
  Value multiplyBounded(Type type, Value a, uint64_t maxA, Value b,
                        uint64_t maxB);
  /// The upper half of the double-width product.
  Value multiplyHigh(Type type, Value a, Value b);
  /// Of a positive 32-bit value, rounded down.
  Value log2(Value value);
  /// A divisor of 0, which only a failing program has, counts as 1.
  Value divide(Type type, Value a, Value b);
  Value compare(arith::CmpIPredicate predicate, Type type, Value a, Value b);
  Value select(Type type, Value condition, Value a, Value b);

  /// Builds any other pure op on `operands`, which `name` and `detail` tell
  /// apart from all others. It returns the op's first result.
  Value place(StringRef name, uint64_t detail, ValueRange operands,
              bool mayLeaveLaunch,
              function_ref<Operation *(OpBuilder &, Location)> create);

  /// Takes note of a pure op that was built elsewhere.
  void adopt(Operation *op) { built.push_back(op); }
  void eraseUnused();

private:
  Operation *findAnchor(Operation *from, ValueRange operands,
                        bool mayLeaveLaunch) const;
  Value buildAt(Operation *anchor, StringRef name, uint64_t detail, Type type,
                ValueRange operands, function_ref<Operation *()> create);
  Value convertFor(Operation *user, Value value, Type type);
  Value build(StringRef name, uint64_t detail, Type type, ValueRange operands,
              function_ref<Operation *(ValueRange)> create);

  OpBuilder builder;
  const Loops *loops;
  Operation *current = nullptr;
  DenseMap<std::tuple<Block *, StringRef, uint64_t, Type, Value, Value, Value>,
           Value>
      existing;
  std::vector<Operation *> built;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_EMISSION_STEPBUILDER_H
