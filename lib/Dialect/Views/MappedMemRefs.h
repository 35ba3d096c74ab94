//===- MappedMemRefs.h - Memrefs whose types have affine maps ---*- C++ -*-===//
//
// A map with several results says where each element lies in a row-major buffer
// of that rank, as `--normalize-memrefs` makes it. For `memref<6x4xf32>`, the
// map
// `(i floordiv 2, j floordiv 2, i mod 2, j mod 2)` is
// `((2,3),(2,2)):((2,8),(1,4))`.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_VIEWS_MAPPEDMEMREFS_H
#define LAYOUT_LIB_DIALECT_VIEWS_MAPPEDMEMREFS_H

#include "layout/Algebra/Layout.h"
#include "mlir/IR/BuiltinTypes.h"
#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

/// For a static type whose map is not strided, but is a layout. Mode k may be
/// longer than dimension k, if that ends inside a tile.
std::optional<Layout> findLayoutOfMap(MemRefType type);

/// Sends the accesses of single elements of such memrefs to flat buffers.
void flattenMappedAccesses(ArrayRef<Operation *> ops);

/// Puts the layout in the place of each such map under `root`.
void replaceMapsByLayouts(Operation *root);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_VIEWS_MAPPEDMEMREFS_H
