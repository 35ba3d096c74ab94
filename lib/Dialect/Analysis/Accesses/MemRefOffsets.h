//===- MemRefOffsets.h - Losing the offset of a view ------------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_MEMREFOFFSETS_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_MEMREFOFFSETS_H

#include "Dialect/Analysis/Layouts/Evaluation.h"

namespace mlir::layout::detail {

/// Warns if `memref` has an offset that `layout` does not include.
void checkOffsetIsKept(Evaluation &evaluation, OpOperand &memref, Value layout,
                       uint64_t packed = 1);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_MEMREFOFFSETS_H
