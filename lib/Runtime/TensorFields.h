//===- TensorFields.h - A memref in the driver's order ----------*- C++ -*-===//

#ifndef LAYOUT_LIB_RUNTIME_TENSORFIELDS_H
#define LAYOUT_LIB_RUNTIME_TENSORFIELDS_H

#include "Runtime/GpuCalls.h"
#include <algorithm>
#include <array>

namespace mlir::layout::detail {

/// The driver lists dimensions from the last one, and leaves out its stride.
struct TensorFields {
  TensorFields(int64_t rank, const LayoutMemRef &memref, int64_t type,
               const int64_t *given) {
    constexpr std::array<int64_t, 13> sizesOfTypes{1, 2, 4, 4, 8, 8, 2,
                                                   4, 8, 2, 4, 4, 4};
    int64_t bytes =
        uint64_t(type) < sizesOfTypes.size() ? sizesOfTypes[type] : 0;
    address = memref.aligned + memref.offset * bytes;
    for (int64_t k = 0; k < std::min<int64_t>(rank, sizes.size()); ++k) {
      int64_t dimension = rank - 1 - k,
              stride = memref.getSizes()[rank + dimension];
      sizes[k] = memref.getSizes()[dimension];
      box[k] = std::clamp<int64_t>(given[dimension], 0, INT32_MAX);
      if (k > 0)
        strides[k - 1] = stride * bytes;
      else
        isContiguous = stride == 1 || sizes[0] == 1;
    }
  }

  static constexpr const char *notContiguous =
      "a tensor map needs a memref whose last stride is 1";

  void *address;
  bool isContiguous = true;
  std::array<uint64_t, 5> sizes{}, strides{};
  std::array<uint32_t, 5> box{}, steps{1, 1, 1, 1, 1};
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_RUNTIME_TENSORFIELDS_H
