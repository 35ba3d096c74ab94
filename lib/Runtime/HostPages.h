//===- HostPages.h - Memory of the host that is registered ------*- C++ -*-===//

#ifndef LAYOUT_LIB_RUNTIME_HOSTPAGES_H
#define LAYOUT_LIB_RUNTIME_HOSTPAGES_H

#include "Runtime/GpuCalls.h"
#include <cinttypes>
#include <cstdio>
#include <utility>

namespace mlir::layout::detail {

/// The first byte of the elements of `memref`, and how far they reach.
inline std::pair<char *, size_t>
findByteSpan(int64_t rank, const LayoutMemRef &memref, int64_t elementBytes) {
  int64_t first = memref.offset, last = memref.offset;
  for (int64_t k = 0; k < rank; ++k) {
    int64_t size = memref.getSizes()[k], stride = memref.getSizes()[rank + k];
    if (size == 0)
      return {nullptr, 0};
    (stride < 0 ? first : last) += (size - 1) * stride;
  }
  return {memref.aligned + first * elementBytes,
          (last - first + 1) * elementBytes};
}

/// As the page of a constant is.
inline bool isOnReadOnlyPage(const void *memory) {
  std::FILE *maps = std::fopen("/proc/self/maps", "re");
  if (!maps)
    return false;
  uintptr_t address = reinterpret_cast<uintptr_t>(memory), start = 0, end = 0;
  char mode = 0;
  bool isReadOnly = false;
  while (std::fscanf(maps, "%" SCNxPTR "-%" SCNxPTR " %*c%c%*[^\n]", &start,
                     &end, &mode) == 3)
    isReadOnly |= start <= address && address < end && mode != 'w';
  std::fclose(maps);
  return isReadOnly;
}

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_RUNTIME_HOSTPAGES_H
