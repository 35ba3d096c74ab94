//===- IndexPromises.h - An index lies in its memref ------------*- C++ -*-===//
//
// Nothing may be known of `%i = %id + %base`. But if `%out[%i]` is accessed,
// `%i` is not negative, and so its divisions need no signs. That holds from the
// last op before the access that might not return, such as a call or an
// assertion. An index that is a quotient of `%i` says as much.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_MEMORY_INDEXPROMISES_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_MEMORY_INDEXPROMISES_H

#include "Dialect/Analysis/Integers/IntegerFacts.h"
#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

/// The program must not change while this lives.
class IndexPromises {
public:
  /// What holds of `value` if the program gets to `place`, and is defined.
  IntegerFacts find(Value value, Operation *place);

private:
  /// Whether control may never get from before `op` to behind it.
  bool mayStop(Operation *op);
  void scan(Block *block);
  /// Takes note that `value` is from 0 to `max`, and of what follows.
  void promise(Value value, int64_t max, unsigned stretch);

  /// The ops of one stretch all run, or none does.
  DenseMap<Operation *, unsigned> stretches;
  unsigned stretchCount = 0;
  DenseMap<std::pair<Value, unsigned>, int64_t> greatest;
  /// By dividend, divisor and stretch: the bound from a truncated quotient, and
  /// whether the remainder is an index too.
  DenseMap<std::tuple<Value, int64_t, unsigned>,
           std::pair<std::optional<int64_t>, bool>>
      truncations;
  DenseMap<Operation *, bool> stops;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_MEMORY_INDEXPROMISES_H
