//===- Entries.cpp - Measuring extents and strides ------------------------===//

#include "Algebra/Values/Entries.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

Leaf detail::sizeOf(ArrayRef<Entry> entries) {
  Leaf size = 1;
  for (const Entry &entry : entries)
    size = size * entry.extent;
  return size;
}

bool detail::areStatic(ArrayRef<Entry> entries) {
  return llvm::all_of(entries, [](const Entry &entry) {
    return entry.extent.isStatic() && entry.stride.isStatic();
  });
}

Leaf detail::reachOf(ArrayRef<Entry> entries) {
  Leaf reach = 1;
  Entries rest;
  if (!areStatic(entries)) {
    // Entries that continue one another give a product, about which more can be
    // proved than about the equal sum.
    rest.assign(entries.begin(), entries.end());
    auto continues = [&](const Entry &entry) { return entry.stride == reach; };
    for (Entry *next; (next = llvm::find_if(rest, continues)) != rest.end();) {
      reach = reach * next->extent;
      rest.erase(next);
    }
    entries = rest;
  }
  for (const Entry &entry : entries)
    reach = reach + minus(mayBeZero(entry.extent) ? atLeastOne(entry.extent)
                                                  : entry.extent,
                          1) *
                        entry.stride;
  return reach;
}

uint64_t detail::offsetAt(ArrayRef<Entry> entries, uint64_t index) {
  uint64_t offset = 0;
  for (const Entry &entry : entries) {
    uint64_t digit = index;
    if (&entry != &entries.back()) {
      digit %= entry.extent.getValue();
      index /= entry.extent.getValue();
    }
    offset =
        llvm::SaturatingMultiplyAdd(digit, entry.stride.getValue(), offset);
  }
  return offset;
}

uint64_t detail::offsetAt(const Layout &layout, uint64_t index) {
  return layout.getSwizzle()(layout.getOffset().getValue() +
                             offsetAt(layout.getEntries(), index));
}
