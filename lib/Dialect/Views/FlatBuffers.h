//===- FlatBuffers.h - A whole buffer in one dimension ----------*- C++ -*-===//
//
// Later passes believe the size of a memref, ours included. So it is worked out
// here alone, from the descriptor, although the code for it is mostly dead.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_VIEWS_FLATBUFFERS_H
#define LAYOUT_LIB_DIALECT_VIEWS_FLATBUFFERS_H

#include "mlir/IR/Builders.h"

namespace mlir::layout::detail {

/// Whether `memref` is such a buffer, and no part of a longer one.
bool isWholeFlatBuffer(Value memref);

/// The elements from the start of the buffer to the last one that `memref`
/// has, or any memref that it is a view of. A layout may reach them all.
OpFoldResult emitBufferSize(OpBuilder &builder, Location loc, Value memref);

/// The first `size` elements of the buffer under `memref`.
Value createFlatBuffer(OpBuilder &builder, Location loc, Value memref,
                       OpFoldResult size);
/// The same with all of `emitBufferSize`.
Value createWholeBuffer(OpBuilder &builder, Location loc, Value memref);
/// The same up to the last element of the strided `memref` itself, which
/// are known to be at most `most`.
Value createOwnBuffer(OpBuilder &builder, Location loc, Value memref,
                      int64_t most = INT64_MAX);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_VIEWS_FLATBUFFERS_H
