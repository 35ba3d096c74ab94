//===- Padding.h - Columns of a shared buffer that nothing uses -*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_WARPS_PADDING_H
#define LAYOUT_LIB_DIALECT_WARPS_PADDING_H

#include "Dialect/Analysis/Integers/IntegerAnalysis.h"

namespace mlir::layout::detail {

/// The type of the allocation or attribution `root` with shorter rows, or null
/// unless every use provably keeps to those.
MemRefType findUnpaddedType(Value root, IntegerAnalysis &analysis);

/// Gives such a buffer another length of row, and its subviews their strides.
void setRowLength(Value root, MemRefType type);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_WARPS_PADDING_H
