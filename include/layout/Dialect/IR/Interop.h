//===- Interop.h - Layouts as MLIR's own maps -------------------*- C++ -*-===//

#ifndef LAYOUT_DIALECT_IR_INTEROP_H
#define LAYOUT_DIALECT_IR_INTEROP_H

#include "layout/Algebra/Layout.h"
#include "mlir/IR/AffineMap.h"
#include "mlir/IR/BuiltinTypes.h"

namespace mlir::layout {

/// The map from one index for each mode to the offset, or to each axis. A
/// swizzle becomes arithmetic on its bits.
llvm::Expected<AffineMap> toAffineMap(const Layout &layout,
                                      MLIRContext *context);

/// The memref type with one dimension for each mode. Each mode must coalesce to
/// one entry, and there must be no swizzle.
llvm::Expected<MemRefType> toMemRefType(const Layout &layout, Type elementType);

/// The layout of a memref with static sizes, strides and offset, or the one in
/// its type.
llvm::Expected<Layout> fromMemRefType(MemRefType type);

} // namespace mlir::layout

#endif // LAYOUT_DIALECT_IR_INTEROP_H
