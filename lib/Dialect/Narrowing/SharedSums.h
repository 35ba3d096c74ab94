//===- SharedSums.h - The fewest multiply-adds for all sums -----*- C++ -*-===//
//
// Each address is lowered alone, and so a transpose at `x = 32 * bx + tx` and
// `y = 4 * by + ty` has two sums of four terms. Here all sums of a kernel are
// multiplied out. Then the pair of terms that most of them have, in one ratio,
// becomes a term of its own, until no pair repeats. That finds x and y, and
// leaves one multiply-add for each address.
//
// Of an address, the constant, what steps with a loop and a common factor are
// applied at the width of a pointer, where the load absorbs them.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_NARROWING_SHAREDSUMS_H
#define LAYOUT_LIB_DIALECT_NARROWING_SHAREDSUMS_H

#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

/// It marks the steps that are best left as they are.
constexpr StringLiteral sharedSumMark = "layout.shared_sum";

/// Builds anew the 32-bit sums of products with constants in `kernel`.
void shareSums(Operation *kernel);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_NARROWING_SHAREDSUMS_H
