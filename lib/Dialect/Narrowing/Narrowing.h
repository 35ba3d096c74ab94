//===- Narrowing.h - Index arithmetic in 32 bits ----------------*- C++ -*-===//
//
// A GPU takes two to four instructions for a 64-bit addition, comparison or
// product, and LLVM hardly narrows any. Here each integer gets a *twin* that
// has its low 32 bits. The twin of a sum or product is that of the twins,
// whatever wraps on the way, so only the end of such a chain has to fit: by its
// range, or because it is an index into a small buffer. Divisions and
// comparisons need operands that fit. Then each use of a value that fits takes
// its twin instead.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_NARROWING_NARROWING_H
#define LAYOUT_LIB_DIALECT_NARROWING_NARROWING_H

#include "Dialect/Analysis/Integers/IntegerFacts.h"
#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

/// What is known of the results of some `unrealized_conversion_cast` ops, which
/// change nothing and are only there to hold it.
using HeldFacts = DenseMap<Value, IntegerFacts>;

/// Does in 32 bits what fits, folds what ranges decide, and erases the holders.
/// `kernel` has no affine op left.
void narrowIntegers(Operation *kernel, const HeldFacts &held);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_NARROWING_NARROWING_H
