//===- BufferBounds.h - Whether an access is in its buffer ------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_BUFFERBOUNDS_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_BUFFERBOUNDS_H

#include "Dialect/Analysis/Layouts/Evaluation.h"

namespace mlir::layout::detail {

/// The elements that the buffer under `memref` is known to have.
Leaf findRoom(Evaluation &evaluation, OpOperand &memref, bool anySign = true);

/// For `count` elements of `layout` from the offset `first`. Offsets count
/// elements of which `packed` make one of the memref.
Error checkBuffer(Evaluation &evaluation, OpOperand &memref,
                  const Layout &layout, SignedLeaf first, uint64_t count = 1,
                  uint64_t packed = 1);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_BUFFERBOUNDS_H
