//===- TensorMaps.h - How a TMA copy finds a tile --------------*- C++ -*-===//
//
// One instruction copies a *box*, which lies in shared memory without gaps,
// dimension 0 fastest. So the box is as much of the tile as its entries cover,
// by rising stride, while each goes on where the last ended and none returns to
// an earlier mode. The other entries count copies: the f16 tile `S<3,3,3> o
// (128,(64,2)):(64,(1,8192))` is two boxes of 64 x 128.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_ALGEBRA_GPU_TENSORMAPS_H
#define LAYOUT_LIB_ALGEBRA_GPU_TENSORMAPS_H

#include "Algebra/Gpu/SharedTiles.h"

namespace mlir::layout::detail {

/// All of a tensor map that the tile in shared memory decides.
struct Box {
  /// One instruction.
  struct Copy {
    /// For each dimension, from the corner of the tile.
    SmallVector<uint64_t, 5> corner;
    /// In shared memory.
    uint64_t offset;
  };

  uint64_t countBytes() const;

  TileFormat format;
  /// For each dimension, the mode of the tile that it is, and its size.
  SmallVector<size_t, 5> modes;
  SmallVector<uint64_t, 5> sizes;
  std::vector<Copy> copies;
};

Expected<Box> findBox(const Layout &tile, uint64_t bits);

/// For each dimension of the box of `tile`, the extent and the stride that
/// `global` has there. It requires the driver's rules.
Expected<Entries> findDimensions(const Layout &global, const Layout &tile,
                                 const Box &box);

/// Whether `places` are the coordinates of `tile` from some corner on, and
/// `shared` puts each where `tile` does, from some offset on.
Error checkSameTile(const Layout &places, const Layout &shared,
                    const Layout &tile);

/// The layouts that the driver's fields stand for, with a mode for each
/// dimension. `strides` count bytes, and may leave out dimension 0.
Expected<Layout> fromBox(uint64_t bits, ArrayRef<uint64_t> sizes,
                         uint64_t swizzleBytes);
Expected<Layout> fromDimensions(uint64_t bits, const Tuple &sizes,
                                const Tuple &strides);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_GPU_TENSORMAPS_H
