//===- TensorMap.h - What a tensor map holds here ---------------*- C++ -*-===//

#ifndef LAYOUT_LIB_PTX_MACHINE_TENSORMAP_H
#define LAYOUT_LIB_PTX_MACHINE_TENSORMAP_H

#include "Ptx/Syntax/Module.h"

namespace mlir::layout::ptx {

/// Dimension 0 is the contiguous one. On a GPU these 128 bytes are opaque.
struct TensorMap {
  static constexpr unsigned mostDimensions = 5;
  static constexpr uint64_t expectedMark = 0x50414d524f534e54;

  /// Takes the parameters of `cuTensorMapEncodeTiled`, and refuses what its
  /// documentation rules out.
  static Expected<TensorMap> encode(unsigned type, unsigned rank,
                                    const void *address, const uint64_t *sizes,
                                    const uint64_t *strides,
                                    const uint32_t *box, const uint32_t *steps,
                                    unsigned interleave, unsigned swizzle,
                                    unsigned fill);

  uint64_t mark, address;
  std::array<uint64_t, mostDimensions> sizes, strideBytes;
  std::array<uint32_t, mostDimensions> box;
  uint32_t rank, elementBytes, swizzleBytes;
};
static_assert(sizeof(TensorMap) == 128);

/// Where a byte goes when the 16-byte chunks of each 128 bytes trade places
/// within rows of `rowBytes`. That follows the address, not the tile.
inline uint32_t swizzleAddress(uint32_t address, uint32_t rowBytes) {
  return rowBytes <= 16 ? address
                        : address ^ address / 128 % (rowBytes / 16) * 16;
}

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_MACHINE_TENSORMAP_H
