//===- HostPages.h - Memory of the host that is registered ------*- C++ -*-===//

#ifndef LAYOUT_LIB_RUNTIME_HOSTPAGES_H
#define LAYOUT_LIB_RUNTIME_HOSTPAGES_H

#include "Runtime/GpuCalls.h"
#include <fstream>
#include <string>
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
  std::ifstream maps("/proc/self/maps");
  uintptr_t address = reinterpret_cast<uintptr_t>(memory), start = 0, end = 0;
  char dash = 0;
  for (std::string mode, rest;
       std::getline(maps >> std::hex >> start >> dash >> end >> mode, rest);)
    if (start <= address && address < end)
      return mode.find('w') == std::string::npos;
  return false;
}

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_RUNTIME_HOSTPAGES_H
