//===- HardwareTiles.h - Tiles that TMA or wgmma address --------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_HARDWARETILES_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_HARDWARETILES_H

#include "Algebra/Gpu/TensorMaps.h"
#include "Dialect/Analysis/Accesses/Slices.h"

namespace mlir::layout::detail {

/// The pipeline gives shared buffers this where a kernel has such tiles.
constexpr uint64_t tileAlignment = rowsOfBlock * widestSwizzle;

/// The tile lies in its buffer, and its address at `offset` is a multiple of
/// `alignment` bytes.
Error checkTile(Evaluation &evaluation, const Site &site, const Slice &slice,
                Leaf offset, uint64_t alignment);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_ACCESSES_HARDWARETILES_H
