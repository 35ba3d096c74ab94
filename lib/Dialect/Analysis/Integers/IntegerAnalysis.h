//===- IntegerAnalysis.h - Facts about a program's integers -----*- C++ -*-===//
//
// Each op that the analysis knows has a rule that gives the facts of its result
// from those of other values. Any other value is unknown, and so is one that is
// asked for while its own facts are being worked out. A loop that carries
// `%stage`, from 0 to `(%stage + 1) mod 4`, thus gives 0 to 3 at once: the
// remainder is in that range whatever `%stage` is. There is no fixed point to
// find, so the time is linear, through loops and recursive calls alike.
//
// Upstream's range analysis is of no use here. In MLIR 22 some of its rules are
// wrong, and a join leaves out the values that it has no rule for.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_INTEGERANALYSIS_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_INTEGERANALYSIS_H

#include "Dialect/Analysis/Integers/IntegerFacts.h"
#include "Dialect/IR/Directions.h"
#include "mlir/IR/AffineMap.h"
#include "mlir/IR/Dominance.h"
#include "mlir/IR/SymbolTable.h"
#include "llvm/IR/InstrTypes.h"

namespace mlir::layout::detail {

/// What an op of `arith` or `index` computes.
std::optional<Binary> classify(Operation *op);
Binary classify(AffineBinaryOpExpr expression);
/// What such an op compares.
std::optional<llvm::CmpInst::Predicate> findPredicate(Operation *op);
/// Whether it only extends or truncates.
bool isIntegerCast(Operation *op);
bool extendsSign(Operation *op);
/// Null unless `expression` is a symbol, or one of the first `dimensions`
/// operands.
Value findOperand(AffineExpr expression, ValueRange operands,
                  unsigned dimensions);

/// `left predicate right` is true.
struct Comparison {
  llvm::CmpInst::Predicate predicate;
  Value left, right;
};

/// The facts hold wherever the value is defined. They are cached, so the
/// program must not change between questions.
class IntegerAnalysis {
public:
  /// Gives the facts of a value that the caller knows better.
  using Given = std::function<std::optional<IntegerFacts>(Value)>;

  /// Nothing outside `root` is looked at, except the ops around it.
  explicit IntegerAnalysis(Operation *root, Given given = nullptr);

  /// From here on the facts also hold of a value whose overflow has made it
  /// poison. It has to come before any question.
  void ignoreFlags() { trustsFlags = false; }

  /// Gives more facts of a value, which hold where an op stands.
  using Promised = std::function<IntegerFacts(Value, Operation *)>;
  /// From here on, each rule reads its operands with `getAt`. The facts of a
  /// result then only hold while its op stays behind its guards. It has to come
  /// before any question.
  void readAtPlaces(Promised more = nullptr) {
    readsAtPlaces = true;
    promised = std::move(more);
  }

  /// Of an integer, of all lanes of a vector, or of a field of a strided
  /// memref: field 0 is its offset, and then come its sizes and its strides.
  IntegerFacts get(Value value, unsigned field = 0);
  /// The same, with what the guards around `place` say after `readAtPlaces`.
  IntegerFacts getAt(Value value, Operation *place);
  /// Of an affine expression, whose first `dimensions` operands are dimensions.
  IntegerFacts get(AffineExpr expression, ValueRange operands,
                   unsigned dimensions, Operation *place = nullptr);
  /// Of an operand or attribute of type `index`.
  IntegerFacts getMixed(OpFoldResult integer);
  /// Of the least or the greatest result of `map`.
  IntegerFacts getExtreme(Binary pick, AffineMap map, ValueRange operands,
                          Operation *place = nullptr);

  /// The nearest comparisons that hold on every way into `block`.
  SmallVector<Comparison, 2> findGuards(Block *block);

  struct LoopBounds {
    Value counter;
    IntegerFacts lower, upper, step;
    bool isUnsigned = false;
  };
  /// One for each counter of an `scf` or `affine` loop, and none for other ops.
  SmallVector<LoopBounds, 1> getBounds(Operation *loop);

  /// An argument of a `cf` or `scf.while` loop, or one that a loop carries,
  /// that starts as `first` and grows by `step` on each trip.
  struct Counter {
    Value first, step;
    /// What a guard keeps it, or its next value, below. It may be null.
    Value end;
    Operation *increment;
    /// What the increment takes and what the next trip gets, which may be
    /// arguments that hand the counter and the sum on.
    Value current, next;
  };
  std::optional<Counter> findCounter(Value value);

  /// All the values that control flow may pass on as `value`, or none if they
  /// are not known.
  SmallVector<Value> findSources(Value value);

  /// The `func.call` and `gpu.launch_func` ops that run a function.
  struct Calls {
    SmallVector<Operation *> ops;
    /// Whether another op names it, and so may let it be called.
    bool escapes = false;
  };
  Calls findCalls(Operation *function);
  /// What those pass as `value`, if it is an argument. Code outside the module
  /// may pass anything else.
  SmallVector<Value> findPassed(Value value);

  /// A memref without a layout has run-time strides too, if it has run-time
  /// sizes. Upstream reads them from the descriptor, and bufferization casts
  /// slices to such types. So they are not always products of the sizes.
  enum class Pitch { Compact, Unknown, MayBePadded };
  Pitch findPitch(Value memref);

  /// Whether there are rules for integers of this type.
  static bool isTracked(Type type);

private:
  using Key = std::pair<Value, unsigned>;

  IntegerFacts compute(Value value, unsigned field);
  IntegerFacts computeResult(OpResult result);
  IntegerFacts computeAffine(OpResult result);
  /// A divisor of what an apply of a constant layout gives, and else 1.
  uint64_t findCommonStep(ApplyOp op);

  IntegerFacts computeLanes(OpResult result);

  // In Guards.cpp.
  /// What `guards` alone say of `value`.
  IntegerFacts boundBy(Value value, ArrayRef<Comparison> guards);
  /// Those that hold when `counter` gets `next`.
  SmallVector<Comparison, 2> findGuardsOfTrip(BlockArgument counter,
                                              Value next);
  std::optional<IntegerFacts> computeCounter(Value value);

  // In MemRefFields.cpp.
  IntegerFacts computeField(Value memref, unsigned field);

  // In ValueSources.cpp.
  SmallVector<Value> findReturned(Operation *call, unsigned number);

  // In GpuIds.cpp.
  std::optional<IntegerFacts> computeGpuId(Value value);

  Operation *root;
  Given given;
  Promised promised;
  bool trustsFlags = true, readsAtPlaces = false;
  DominanceInfo dominance;
  DenseMap<Block *, SmallVector<Comparison, 2>> guards;
  /// An entry is empty while it is being worked out.
  DenseMap<Key, std::optional<IntegerFacts>> facts;
  /// An explicit stack, since a chain of values can be as long as the program.
  SmallVector<Key> pending;
  OrdinaryLayouts ordinary;
  SymbolTableCollection symbols;
  /// The ops that mention each name, found on first use.
  std::optional<DenseMap<StringAttr, SmallVector<Operation *, 1>>> mentions;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_INTEGERANALYSIS_H
