//===- Partition.h - Testing ragged tiles -----------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_OPERATIONS_TILING_PARTITION_H
#define LAYOUT_LIB_ALGEBRA_OPERATIONS_TILING_PARTITION_H

#include "Algebra/Values/Symbols.h"
#include "layout/Algebra/Tiling.h"

namespace mlir::layout::detail {

/// `inBounds` for coordinates and layouts that may be dynamic.
Expected<Truth> testBounds(const Layout &layout, const Tiler &tiler,
                           const Coordinate &coordinate);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_OPERATIONS_TILING_PARTITION_H
