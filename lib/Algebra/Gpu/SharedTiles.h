//===- SharedTiles.h - Tiles that the hardware can address ------*- C++ -*-===//
//
// TMA copies and `wgmma` see shared memory as *blocks* of eight rows, each of
// 16, 32, 64 or 128 bytes. Unless that is 16, the 16-byte *chunks* of a row
// trade places, by an XOR with the bits of the address from 128 on. For f16 and
// rows of 128 bytes, a block is `S<3,3,3> o (8,64):(64,1)`.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_ALGEBRA_GPU_SHAREDTILES_H
#define LAYOUT_LIB_ALGEBRA_GPU_SHAREDTILES_H

#include "Algebra/Values/Entries.h"

namespace mlir::layout::detail {

/// Which mode of an operand (M or N, K) is contiguous.
enum class Major { K, MN };
llvm::raw_ostream &operator<<(llvm::raw_ostream &os, Major major);

/// Descriptors count in these, and a swizzle keeps them whole.
constexpr uint64_t chunkBytes = 16;
constexpr uint64_t widestSwizzle = 128, rowsOfBlock = 8;

/// How the hardware reads shared memory.
struct TileFormat {
  /// From the bits of an element, and a swizzle of 0, 32, 64 or 128 bytes.
  static Expected<TileFormat> get(uint64_t bits, uint64_t swizzleBytes);
  /// From a swizzle that counts elements.
  static Expected<TileFormat> find(uint64_t bits, Swizzle swizzle);
  /// The widest swizzle whose rows divide `size` elements, if any does.
  static Expected<TileFormat> findWidest(uint64_t bits, uint64_t size);

  Swizzle getSwizzle() const;
  /// The elements in a row of a block.
  uint64_t getRow() const { return std::max(swizzleBytes, chunkBytes) / bytes; }
  /// The bytes of a block, after which the swizzle repeats.
  uint64_t getPeriod() const { return rowsOfBlock * getRow() * bytes; }

  uint64_t bytes, swizzleBytes;
};

/// The tile that cuts mode `order[0]` into rows. The rows go along the other
/// modes in `order`, and then on along the first. Any further modes come last.
Expected<Layout> stackRows(TileFormat format, ArrayRef<uint64_t> sizes,
                           ArrayRef<size_t> order);

/// The standard layout of `tile`, which is (M or N, K) and any further modes.
Expected<Layout>
findSharedLayout(uint64_t bits, Major major, const Tuple &tile,
                 std::optional<uint64_t> swizzleBytes = std::nullopt);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_GPU_SHAREDTILES_H
