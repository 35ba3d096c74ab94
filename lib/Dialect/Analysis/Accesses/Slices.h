//===- Slices.h - The part of a layout that a thread has --------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_SLICES_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_SLICES_H

#include "Dialect/Analysis/Layouts/Evaluation.h"
#include "Dialect/IR/Accesses.h"

namespace mlir::layout::detail {

/// Operands that may not be negative. Nothing if one is unknown.
Expected<std::optional<SmallVector<Datum, 3>>>
readCounts(Evaluation &evaluation, MutableArrayRef<OpOperand> operands);

/// With `%tiles[%thread, _]`, the open mode is what this thread touches.
struct Slice {
  Layout layout;
  Coordinate coordinate;
  /// The open modes, with the offset of the others as their base offset.
  Layout lanes;
};
/// Nothing if an operand is unknown.
Expected<std::optional<Slice>> readSlice(Evaluation &evaluation,
                                         const Site &site);

/// Whether the open modes have one constant size, and fit `type` if it is
/// given.
Error checkFragmentSizes(ArrayRef<const Layout *> fragments, VectorType type);

/// `offset / factor`, for a power of two that must divide each part of it. The
/// strides are divided instead of the sum, which costs nothing at run time.
Expected<Leaf> divideOffset(Leaf offset, uint64_t factor, unsigned depth = 0);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_SLICES_H
