//===- LoopSplitting.h - Loops that count through digits --------*- C++ -*-===//
//
// A loop of %k from 0 to 288 that reads at `(%k floordiv 32, %k mod 32)` would
// divide on each trip. As 9 trips around 32, with `%k = 32 * %outer + %inner`,
// the digits are the two counters, and the inner address only steps. To carry
// the digits through one loop instead would take more instructions than to
// divide.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_RAISING_LOOPSPLITTING_H
#define LAYOUT_LIB_DIALECT_RAISING_LOOPSPLITTING_H

#include "Dialect/Analysis/Loops/Loops.h"
#include "Dialect/Analysis/Memory/IndexForms.h"
#include "llvm/ADT/MapVector.h"

namespace mlir::layout::detail {

class LoopSplits {
public:
  /// Takes note of the digits of a counter in `offset`, which `block` uses.
  void addOffset(const Form &offset, Block *block, IndexForms &forms,
                 const Loops &loops);
  /// The same for an op that divides a counter by a run-time size.
  void addDivision(Operation *op, IntegerAnalysis &analysis,
                   const Loops &loops);

  bool empty() const { return splits.empty(); }
  void carryOut() const;

private:
  struct Split {
    /// The trips of the inner loop: a constant, or else what `division`
    /// divides by, which another split may replace.
    int64_t period = 0;
    Operation *division = nullptr;
    int64_t step = 1;
  };
  /// By counter.
  llvm::MapVector<Value, Split> splits;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_RAISING_LOOPSPLITTING_H
