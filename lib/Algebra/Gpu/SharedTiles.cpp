//===- SharedTiles.cpp - Tiles that the hardware can address --------------===//

#include "Algebra/Gpu/SharedTiles.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Operations.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

llvm::raw_ostream &detail::operator<<(llvm::raw_ostream &os, Major major) {
  return os << (major == Major::K ? "k_major" : "mn_major");
}

Expected<TileFormat> TileFormat::get(uint64_t bits, uint64_t swizzleBytes) {
  if (!llvm::is_contained({8U, 16U, 32U, 64U}, bits))
    return undefined(
        "a descriptor is for elements of 8, 16, 32 or 64 bits, not ", bits);
  if (!llvm::is_contained({0U, 32U, 64U, 128U}, swizzleBytes))
    return undefined(
        "the hardware swizzles 32, 64 or 128 bytes, or 0 for none, not ",
        swizzleBytes);
  return TileFormat{bits / 8, swizzleBytes};
}

Expected<TileFormat> TileFormat::find(uint64_t bits, Swizzle swizzle) {
  LAYOUT_TRY(format, get(bits, 0));
  if (!swizzle)
    return format;
  SmallVector<Swizzle, 3> known;
  for (format.swizzleBytes = 32; format.swizzleBytes <= widestSwizzle;
       format.swizzleBytes *= 2)
    if (known.emplace_back(format.getSwizzle()) == swizzle)
      return format;
  return undefined("on elements of ", bits,
                   " bits, the hardware has the swizzles ", known[0], ", ",
                   known[1], " and ", known[2], ", but not ", swizzle);
}

Expected<TileFormat> TileFormat::findWidest(uint64_t bits, uint64_t size) {
  LAYOUT_TRY(format, get(bits, widestSwizzle));
  while (format.swizzleBytes != 0 && size % format.getRow() != 0)
    format.swizzleBytes =
        format.swizzleBytes > 32 ? format.swizzleBytes / 2 : 0;
  return format;
}

Swizzle TileFormat::getSwizzle() const {
  if (swizzleBytes == 0)
    return {};
  return llvm::cantFail(Swizzle::get(llvm::Log2_64(swizzleBytes / chunkBytes),
                                     llvm::Log2_64(chunkBytes / bytes), 3));
}

Expected<Layout> detail::stackRows(TileFormat format, ArrayRef<uint64_t> sizes,
                                   ArrayRef<size_t> order) {
  std::vector<Tree> modes(sizes.size());
  uint64_t row = format.getRow(), rows = sizes[order.front()] / row;
  Leaf next = row;
  auto take = [&](uint64_t extent) {
    return Entry{extent, extent == 1 ? 0 : std::exchange(next, next * extent)};
  };
  for (size_t k : order.drop_front())
    modes[k] = Tree(take(sizes[k]));
  Entry across = take(rows);
  modes[order.front()] = rows == 1 || across.stride == row
                             ? Tree({row * rows, 1})
                             : Tree::flat({{row, 1}, across});
  for (size_t k = 0; k < sizes.size(); ++k)
    if (!llvm::is_contained(order, k))
      modes[k] = Tree(take(sizes[k]));
  return Layout::get(Tree::tuple(modes), 0, format.getSwizzle());
}

Expected<Layout>
detail::findSharedLayout(uint64_t bits, Major major, const Tuple &tile,
                         std::optional<uint64_t> swizzleBytes) {
  LAYOUT_CHECK(requireShape(tile));
  LAYOUT_CHECK(requireStatic(tile, "the shared layout of"));
  SmallVector<uint64_t> sizes;
  for (const Tuple &mode : tile.modes())
    sizes.push_back(product(mode).getValue());
  if (sizes.size() < 2)
    return malformed("a tile has the modes (M or N, K), but this is ", tile);
  size_t inner = major == Major::K ? 1 : 0, outer = 1 - inner;
  // Narrower elements lie as their bytes do.
  if (bits < 8 && llvm::isPowerOf2_64(bits)) {
    if (sizes[inner] % (8 * chunkBytes / bits) != 0)
      return undefined("the rows of the tile ", tile, " are no multiple of ",
                       8 * chunkBytes / bits, " elements; round it up");
    sizes[inner] /= 8 / bits;
    LAYOUT_TRY(ofBytes,
               findSharedLayout(8, major,
                                Tuple::flat(llvm::to_vector_of<Leaf>(sizes)),
                                swizzleBytes));
    return recast(ofBytes, 8, bits);
  }
  LAYOUT_TRY(format, swizzleBytes ? TileFormat::get(bits, *swizzleBytes)
                                  : TileFormat::findWidest(bits, sizes[inner]));
  SmallVector<Leaf> block(2, rowsOfBlock);
  block[inner] = format.getRow();
  if (sizes[inner] % format.getRow() != 0 || sizes[outer] % rowsOfBlock != 0)
    return undefined("the tile ", tile, " is not made of whole blocks of ",
                     Tuple::flat(block), "; round it up");
  return stackRows(format, sizes, {inner, outer});
}
