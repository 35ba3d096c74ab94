//===- Allocations.h - The global memory that exists ------------*- C++ -*-===//

#ifndef LAYOUT_LIB_PTX_MACHINE_ALLOCATIONS_H
#define LAYOUT_LIB_PTX_MACHINE_ALLOCATIONS_H

#include <cstdint>
#include <iterator>
#include <map>

namespace mlir::layout::ptx {

class Allocations {
public:
  /// It takes the place of any that it overlaps, as on a stack.
  void add(const void *start, uint64_t bytes) {
    auto first = reinterpret_cast<uintptr_t>(start);
    auto from = sizes.lower_bound(first);
    if (from != sizes.begin() &&
        first - std::prev(from)->first < std::prev(from)->second)
      --from;
    sizes.erase(from, sizes.lower_bound(first + bytes));
    sizes[first] = bytes;
  }
  void remove(const void *start) {
    sizes.erase(reinterpret_cast<uintptr_t>(start));
  }

  bool contains(uint64_t address, uint64_t bytes) const {
    auto after = sizes.upper_bound(address);
    if (after == sizes.begin())
      return false;
    auto [start, size] = *std::prev(after);
    return bytes <= size && address - start <= size - bytes;
  }
  /// Of the one that begins there, or 0.
  uint64_t findSize(uint64_t start) const {
    auto found = sizes.find(start);
    return found == sizes.end() ? 0 : found->second;
  }
  /// Hands over the one that has `address`, if any.
  void moveTo(Allocations &other, uint64_t address) {
    if (!contains(address, 1))
      return;
    auto found = std::prev(sizes.upper_bound(address));
    other.add(reinterpret_cast<const void *>(found->first), found->second);
    sizes.erase(found);
  }
  /// By their addresses.
  const std::map<uint64_t, uint64_t> &getSizes() const { return sizes; }

private:
  std::map<uint64_t, uint64_t> sizes;
};

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_MACHINE_ALLOCATIONS_H
