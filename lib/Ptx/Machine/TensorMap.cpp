//===- TensorMap.cpp - The rules of the driver ----------------------------===//

#include "Ptx/Machine/TensorMap.h"
#include "llvm/ADT/STLExtras.h"

namespace mlir::layout::ptx {

static Error refuse(const Twine &why) {
  return llvm::createStringError("a tensor map " + why);
}

Expected<TensorMap>
TensorMap::encode(unsigned type, unsigned rank, const void *address,
                  const uint64_t *sizes, const uint64_t *strides,
                  const uint32_t *box, const uint32_t *steps,
                  unsigned interleave, unsigned swizzle, unsigned fill) {
  constexpr uint8_t bytesOfTypes[] = {1, 2, 4, 4, 8, 8, 2, 4, 8, 2};
  if (rank < 1 || rank > mostDimensions)
    return refuse("has 1 to 5 dimensions, not " + Twine(rank));
  TensorMap map{};
  map.mark = expectedMark;
  map.address = reinterpret_cast<uintptr_t>(address);
  std::copy_n(sizes, rank, map.sizes.begin());
  std::copy_n(strides, rank - 1, map.strides.begin());
  std::copy_n(box, rank, map.box.begin());
  std::transform(steps, steps + rank, map.steps.begin(), toField);
  map.lastDimension = rank - 1;
  map.elementBytes = type < std::size(bytesOfTypes) ? bytesOfTypes[type] : 0;
  map.interleave = toField(interleave);
  map.swizzle = toField(swizzle);
  map.fill = toField(fill);
  if (Error error = map.check())
    return error;
  return map;
}

Error TensorMap::check() const {
  unsigned rank = getRank();
  if (rank > mostDimensions)
    return refuse("has 1 to 5 dimensions, not " + Twine(rank));
  if (!llvm::is_contained({1, 2, 4, 8}, elementBytes) || interleave != 0 ||
      swizzle > 3 || fill != 0 ||
      std::count(steps.begin(), steps.begin() + rank, 1) != rank)
    return refuse("is only modelled with plain elements, no interleaving, no "
                  "steps, the swizzles of sm_90 and zero fill");
  if (address % 16 != 0)
    return refuse("needs an address that is a multiple of 16");
  for (unsigned k = 0; k < rank; ++k) {
    if (sizes[k] < 1 || sizes[k] > uint64_t(1) << 32)
      return refuse("has sizes from 1 to 2^32, not " + Twine(sizes[k]));
    if (box[k] < 1 || box[k] > 256)
      return refuse("has a box with sizes from 1 to 256, not " + Twine(box[k]));
    if (k > 0 && (strides[k - 1] % 16 != 0 || strides[k - 1] >> 40))
      return refuse(
          "has strides that are multiples of 16 bytes and below 2^40, not " +
          Twine(strides[k - 1]));
  }
  uint32_t row = box[0] * elementBytes;
  if (row % 16 != 0 || (swizzle && row > getSwizzleBytes()))
    return refuse("has a box whose rows are a multiple of 16 bytes, and no "
                  "longer than its swizzle, but they have " +
                  Twine(row));
  if (row < getSwizzleBytes())
    return refuse("whose rows are shorter than its swizzle is not modelled");
  return Error::success();
}

} // namespace mlir::layout::ptx
