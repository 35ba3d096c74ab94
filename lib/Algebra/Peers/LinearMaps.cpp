//===- LinearMaps.cpp - Maps that are linear over XOR ---------------------===//

#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Peers/Triton.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

std::optional<Images> detail::invertImages(Images images) {
  Images inverse;
  for (size_t k = 0; k < images.size(); ++k)
    inverse.push_back(uint64_t(1) << k);
  for (size_t bit = 0; bit < images.size(); ++bit) {
    size_t pivot = bit;
    while (pivot < images.size() && !(images[pivot] >> bit & 1))
      ++pivot;
    if (pivot == images.size() || images[pivot] >> images.size())
      return std::nullopt;
    std::swap(images[bit], images[pivot]);
    std::swap(inverse[bit], inverse[pivot]);
    for (size_t k = 0; k < images.size(); ++k) {
      if (k != bit && (images[k] >> bit & 1)) {
        images[k] ^= images[bit];
        inverse[k] ^= inverse[bit];
      }
    }
  }
  return inverse;
}

/// Two images that share a bit after the swizzle.
static std::optional<std::pair<uint64_t, uint64_t>>
findOverlap(ArrayRef<uint64_t> images, Swizzle swizzle) {
  uint64_t taken = 0;
  for (uint64_t image : images) {
    if (taken & swizzle(image))
      return std::pair(*llvm::find_if(images,
                                      [&](uint64_t earlier) {
                                        return swizzle(earlier) &
                                               swizzle(image);
                                      }),
                       image);
    taken |= swizzle(image);
  }
  return std::nullopt;
}

/// The smallest that takes the overlap away. Each undoes itself.
static std::optional<Swizzle> findUndoing(ArrayRef<uint64_t> images) {
  if (!findOverlap(images, {}))
    return Swizzle();
  int width = llvm::bit_width(*llvm::max_element(images));
  for (int sign : {1, -1})
    for (int bits = 1; 2 * bits <= width; ++bits)
      for (int shift = bits; shift + bits <= width; ++shift)
        for (int base = 0; base + shift + bits <= width; ++base)
          if (Swizzle own = llvm::cantFail(
                  Swizzle::get(bits, base, int64_t(sign) * shift));
              !findOverlap(images, own))
            return own;
  return std::nullopt;
}

Expected<Layout> detail::fitImages(ArrayRef<Images> modes) {
  Images all;
  for (const Images &mode : modes)
    all.append(mode);
  std::optional<Swizzle> swizzle = findUndoing(all);
  if (auto overlap = findOverlap(all, {}); overlap && !swizzle)
    return undefined(
        "it combines ", overlap->first, " and ", overlap->second,
        " by XOR where a layout adds, and no single swizzle makes up for that");
  Tree tree;
  for (const Images &mode : modes) {
    Entries entries;
    for (uint64_t image : mode)
      entries.push_back({2, swizzle.value_or(Swizzle())(image)});
    tree.append(coalesceEntries(entries));
  }
  return Layout::get(tree, 0, swizzle.value_or(Swizzle()));
}
