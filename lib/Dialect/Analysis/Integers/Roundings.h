//===- Roundings.h - Divisions that are spelt with selects ------*- C++ -*-===//
//
// `--lower-affine` turns `a mod b` into `r = a % b; r < 0 ? r + b : r`, and
// `floordiv` and `ceildiv` into longer sequences. Op by op, their ranges are
// lost.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_ROUNDINGS_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_ROUNDINGS_H

#include "Dialect/Analysis/Integers/IntegerFacts.h"
#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

struct BinaryForm {
  Binary kind;
  Value left, right;
};

/// What an op of `arith` or `index` computes, or else the rounded division or
/// remainder that ends in the select `op`. The divisor of the latter is only
/// right to read so if it is not negative.
std::optional<BinaryForm> matchBinary(Operation *op);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_ROUNDINGS_H
