//===- ViewTracing.h - From an access back to its layout.view ---*- C++ -*-===//
//
// Upstream's views of a `layout.view` believe that it is row-major. So it is
// not their strides that count, but what they do to indices: a subview adds to
// them, `expand_shape` joins them, `collapse_shape` splits them. A
// `reinterpret_cast` gives a position in that imagined row-major buffer, which
// is split likewise.
//
// A vector stays whole as far as no break can fall inside it. In
// `S<3,3,3> o (8,64):(64,1)` there is one after every 8 elements of a row. So
// 16 elements from a multiple of 8 are two pieces, from a multiple of 4 they
// are four, and from an unknown column sixteen.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_VIEWS_VIEWTRACING_H
#define LAYOUT_LIB_DIALECT_VIEWS_VIEWTRACING_H

#include "Dialect/Analysis/Integers/IntegerAnalysis.h"
#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "mlir/IR/ImplicitLocOpBuilder.h"

namespace mlir::layout::detail {

/// The indices in `source` of the element at `indices` of a view of it.
SmallVector<Value> traceIndices(ImplicitLocOpBuilder &builder, Value view,
                                SmallVector<Value> indices, Value source);

/// The same by way of the position that upstream's strides give the element, so
/// that an index past the end of a row goes on in the next.
SmallVector<Value> traceByPosition(ImplicitLocOpBuilder &builder, Value view,
                                   ArrayRef<Value> indices, Value source);

/// The longest pieces, of equal length, into which a row of `access` falls such
/// that each is consecutive in memory, if the source of its memref had
/// `layout`.
uint64_t findPieceWidth(const MemoryAccess &access, const Layout &layout,
                        IntegerAnalysis &analysis);

struct VectorSplit {
  uint64_t width = 1;
  /// Whether they have to be traced by position.
  bool mayWrap = false;
  /// If it is more than `width`, what they may have when a test at run time
  /// shows that the vector ends in its row.
  uint64_t widthInsideRow = 0;
};
/// Upstream leaves open what a vector does past the end of its row, but its own
/// passes count on the next row. So do these pieces.
VectorSplit findPieces(const MemoryAccess &access, const Layout &layout,
                       IntegerAnalysis &analysis);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_VIEWS_VIEWTRACING_H
