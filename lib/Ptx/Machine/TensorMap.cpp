//===- TensorMap.cpp - The rules of the driver ----------------------------===//

#include "Ptx/Machine/TensorMap.h"

namespace mlir::layout::ptx {

Expected<TensorMap>
TensorMap::encode(unsigned type, unsigned rank, const void *address,
                  const uint64_t *sizes, const uint64_t *strides,
                  const uint32_t *box, const uint32_t *steps,
                  unsigned interleave, unsigned swizzle, unsigned fill) {
  constexpr uint32_t elementBytes[] = {1, 2, 4, 4, 8, 8, 2, 4, 8, 2};
  auto refuse = [](const Twine &why) {
    return llvm::createStringError("a tensor map " + why);
  };
  if (rank < 1 || rank > mostDimensions)
    return refuse("has 1 to 5 dimensions, not " + Twine(rank));
  if (type >= std::size(elementBytes) || interleave != 0 || swizzle > 3 ||
      fill != 0 || std::count(steps, steps + rank, 1) != rank)
    return refuse("is only modelled with plain elements, no interleaving, no "
                  "steps, the swizzles of sm_90 and zero fill");
  TensorMap map{expectedMark,
                reinterpret_cast<uintptr_t>(address),
                {},
                {},
                {},
                rank,
                elementBytes[type],
                swizzle ? 16U << swizzle : 0};
  if (map.address % 16 != 0)
    return refuse("needs an address that is a multiple of 16");
  for (unsigned k = 0; k < rank; ++k) {
    map.sizes[k] = sizes[k];
    map.box[k] = box[k];
    map.strideBytes[k] = k == 0 ? map.elementBytes : strides[k - 1];
    if (sizes[k] < 1 || sizes[k] > uint64_t(1) << 32)
      return refuse("has sizes from 1 to 2^32, not " + Twine(sizes[k]));
    if (box[k] < 1 || box[k] > 256)
      return refuse("has a box with sizes from 1 to 256, not " + Twine(box[k]));
    if (k > 0 && (strides[k - 1] % 16 != 0 || strides[k - 1] >> 40))
      return refuse(
          "has strides that are multiples of 16 bytes and below 2^40, not " +
          Twine(strides[k - 1]));
  }
  uint32_t row = box[0] * map.elementBytes;
  if (row % 16 != 0 || (swizzle && row > map.swizzleBytes))
    return refuse("has a box whose rows are a multiple of 16 bytes, and no "
                  "longer than its swizzle, but they have " +
                  Twine(row));
  if (swizzle && row < map.swizzleBytes)
    return refuse("whose rows are shorter than its swizzle is not modelled");
  return map;
}

} // namespace mlir::layout::ptx
