//===- Access.h - What a memory access costs --------------------*- C++ -*-===//

#ifndef LAYOUT_ALGEBRA_ACCESS_H
#define LAYOUT_ALGEBRA_ACCESS_H

#include "layout/Algebra/Layout.h"

namespace mlir::layout {

/// The largest power of two n such that each n indices that start at a multiple
/// of n have consecutive offsets that start at a multiple of n.
llvm::Expected<uint64_t> vectorWidth(const Layout &layout);

/// One memory instruction of one warp, in a buffer aligned to 128 bytes.
struct WarpAccess {
  static constexpr unsigned lanes = 32;
  static constexpr unsigned banks = 32;
  static constexpr unsigned bankBytes = 4;
  static constexpr unsigned sectorBytes = 32;

  /// The first element of each lane; none for a lane that sits out.
  llvm::SmallVector<std::optional<uint64_t>, lanes> offsets;
  /// A power of two, as is `elements`. A lane moves at most 16 bytes.
  unsigned elementBytes = 4;
  /// How many consecutive elements each lane moves.
  unsigned elements = 1;
};

/// The access in which lane i moves `elements` elements from `layout(i)` on,
/// for the first 32 indices. Fails if a lane's vector is not aligned.
llvm::Expected<WarpAccess>
warpAccess(const Layout &layout, uint64_t elementBytes, uint64_t elements = 1);

/// The most different words that one phase needs from one shared-memory bank;
/// 1 means no conflict. Lanes that share a word get it by broadcast. A phase is
/// the whole warp, or 16 lanes of 8 bytes, or 8 lanes of 16 bytes.
unsigned bankConflicts(const WarpAccess &access);

/// The number of 32-byte sectors of global memory that the access touches.
unsigned sectors(const WarpAccess &access);

/// The simplest swizzle that frees all of `accesses` from conflicts and keeps
/// their vectors whole: the identity if they have none. With `bufferSize`, it
/// also keeps every offset below that size inside it.
std::optional<Swizzle>
findSwizzle(llvm::ArrayRef<WarpAccess> accesses,
            std::optional<uint64_t> bufferSize = std::nullopt);

} // namespace mlir::layout

#endif // LAYOUT_ALGEBRA_ACCESS_H
