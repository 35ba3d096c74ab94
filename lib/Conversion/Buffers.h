//===- Buffers.h - What an offset counts from -------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_CONVERSION_BUFFERS_H
#define LAYOUT_LIB_CONVERSION_BUFFERS_H

#include "Dialect/Emission/IndexEmitter.h"

namespace mlir::layout::detail {

/// The whole buffer under `memref` in one dimension, made once outside loops.
Value flattenBuffer(StepBuilder &arith, Value memref);

/// A memref of `count` times `element` whose pointer lies `offset` elements
/// into the buffer of `memref`. Upstream's calls of CUDA pass the pointer
/// alone.
Value advanceBuffer(ImplicitLocOpBuilder &builder, Value memref, Value offset,
                    Value count, Type element);

/// Makes the addresses that NVVM's instructions take, in one buffer. Offsets go
/// before the current op, and pointers where `builder` is.
class Pointers {
public:
  Pointers(OpOperand &memref, IndexEmitter &indices, OpBuilder &builder)
      : memref(memref), indices(indices), builder(builder) {}

  Value pointTo(SignedLeaf offset);
  /// Later offsets that are some rows further on take one instruction each.
  /// Where `isNeeded` is given and false, they may be anywhere.
  void setStart(SignedLeaf offset, Value isNeeded) {
    start = {offset, pointTo(offset)};
    this->isNeeded = isNeeded;
  }
  Value advance(Value pointer, Value count, uint64_t bytes);

private:
  Value stepFromStart(SignedLeaf offset);

  OpOperand &memref;
  IndexEmitter &indices;
  OpBuilder &builder;
  std::optional<std::pair<SignedLeaf, Value>> start;
  Value isNeeded;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_CONVERSION_BUFFERS_H
