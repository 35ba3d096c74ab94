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

  /// Of one that a kernel may have made, by `tensormap.replace`.
  Error check() const;
  unsigned getRank() const { return lastDimension + 1U; }
  uint32_t getSwizzleBytes() const { return swizzle ? 16U << swizzle : 0; }
  uint64_t getStrideBytes(unsigned k) const {
    return k == 0 ? elementBytes : strides[k - 1];
  }

  uint64_t mark, address;
  std::array<uint64_t, mostDimensions> sizes;
  std::array<uint64_t, mostDimensions - 1> strides;
  std::array<uint32_t, mostDimensions> box;
  /// Values that do not fit are 255. An element that is not modelled has no
  /// bytes.
  std::array<uint8_t, mostDimensions> steps;
  uint8_t lastDimension, elementBytes, interleave, swizzle, fill;
  std::array<uint8_t, 10> unused;
};

inline uint8_t toField(uint64_t value) {
  return std::min<uint64_t>(value, 255);
}
static_assert(sizeof(TensorMap) == 128);

/// Where a byte goes when the 16-byte chunks of each 128 bytes trade places
/// within rows of `rowBytes`. That follows the address, not the tile.
inline uint32_t swizzleAddress(uint32_t address, uint32_t rowBytes) {
  return rowBytes <= 16 ? address
                        : address ^ address / 128 % (rowBytes / 16) * 16;
}

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_MACHINE_TENSORMAP_H
