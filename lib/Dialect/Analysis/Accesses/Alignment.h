//===- Alignment.h - How well an access is aligned --------------*- C++ -*-===//
//
// An address is the start of a buffer plus an offset, and is as well aligned as
// the worse of the two. With `memref.alloc {alignment = 64}` of f32 and the
// offset `4 * %i + 8`, that is 16 bytes. Where control flow picks the buffer,
// the worst candidate counts.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_ALIGNMENT_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_ALIGNMENT_H

#include "Dialect/Analysis/Layouts/Evaluation.h"

namespace mlir::layout::detail {

class Alignment {
public:
  explicit Alignment(Evaluation &evaluation)
      : integers(evaluation.getIntegers()) {}

  /// A power of two that divides the address of the element at `offset` in the
  /// buffer under `memref`, if an element has `bytes` bytes. A shared buffer
  /// is taken to have the alignment `shared`.
  uint64_t find(Value memref, SignedLeaf offset, uint64_t bytes,
                uint64_t shared = 1);
  /// That of `count` elements, where it is more than one element has.
  llvm::MaybeAlign findOfVector(OpOperand &memref, SignedLeaf offset,
                                uint64_t count);

private:
  IndexValues &integers;
  SymbolTableCollection symbols;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_ALIGNMENT_H
