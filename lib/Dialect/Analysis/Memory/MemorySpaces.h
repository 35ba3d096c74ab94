//===- MemorySpaces.h - Which memory a memref may lie in --------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_MEMORY_MEMORYSPACES_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_MEMORY_MEMORYSPACES_H

#include "Dialect/Analysis/Integers/IntegerAnalysis.h"

namespace mlir::layout::detail {

/// Whether the result of `op` lies in the buffer of its first operand.
bool keepsBuffer(Operation *op);
/// The memrefs that a select or control flow may pass on as `memref`.
SmallVector<Value> findCandidates(Value memref, IntegerAnalysis &analysis);

/// Its type does not tell: a memref in the default space may be a kernel's
/// `memref.alloca`, or a cast of shared memory.
struct MemorySpaces {
  bool mayBeGlobal = false, mayBeShared = false, mayBeLocal = false;

  bool isOnlyLocal() const {
    return mayBeLocal && !mayBeGlobal && !mayBeShared;
  }
};
MemorySpaces findSpaces(Value memref, IntegerAnalysis &analysis);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_MEMORY_MEMORYSPACES_H
