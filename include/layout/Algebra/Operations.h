//===- Operations.h - Operations on one layout ------------------*- C++ -*-===//
//
// Modes and entries count from 0. A base offset and a swizzle carry over to the
// result, unless a function says that it takes plain layouts.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_ALGEBRA_OPERATIONS_H
#define LAYOUT_ALGEBRA_OPERATIONS_H

#include "layout/Algebra/Layout.h"

namespace mlir::layout {

//===----------------------------------------------------------------------===//
// Rearranging
//===----------------------------------------------------------------------===//

llvm::Expected<Layout> mode(const Layout &layout, uint64_t index);
llvm::Expected<Layout> entry(const Layout &layout, uint64_t index);
llvm::Expected<Layout> flatten(const Layout &layout);
/// The modes at `indices`, which must increase.
llvm::Expected<Layout> restrictTo(const Layout &layout,
                                  llvm::ArrayRef<uint64_t> indices);
/// Mode k of the result is mode `indices[k]`.
llvm::Expected<Layout> permute(const Layout &layout,
                               llvm::ArrayRef<uint64_t> indices);
/// Wraps the modes from `begin` up to, but without, `end` into one.
llvm::Expected<Layout> group(const Layout &layout, uint64_t begin,
                             uint64_t end);
/// Puts the modes in the places of the entries of `profile`.
llvm::Expected<Layout> substitute(const Layout &layout,
                                  const Coordinate &profile);
/// The layout whose modes are the plain layouts `modes`.
llvm::Expected<Layout> concat(llvm::ArrayRef<Layout> modes);
/// The flat layout without entries of extent 1.
llvm::Expected<Layout> squeeze(const Layout &layout);
/// The flat layout without entries of stride 0.
llvm::Expected<Layout> filterZeros(const Layout &layout);
/// The flat layout with entries in order of stride, then extent.
llvm::Expected<Layout> sort(const Layout &layout);

//===----------------------------------------------------------------------===//
// Algebra
//===----------------------------------------------------------------------===//

/// The layout with the same function and the fewest entries.
llvm::Expected<Layout> coalesce(const Layout &layout);
/// Coalesces each part that lies over an entry of the coarser shape `over`.
llvm::Expected<Layout> coalesce(const Layout &layout, const Tuple &over);

/// The sorted, coalesced layout that, concatenated with the plain `layout`,
/// reaches each offset below `size` once. `size` defaults to the least that
/// works.
llvm::Expected<Layout> complement(const Layout &layout,
                                  std::optional<Leaf> size = std::nullopt,
                                  Fit fit = Fit::Strict);

/// A layout R with `layout(R(i)) == i`, for as long as the strides of the plain
/// `layout` continue one another from 1.
llvm::Expected<Layout> rightInverse(const Layout &layout);
/// A layout R with `R(layout(i)) == i` for every index of the plain `layout`.
llvm::Expected<Layout> leftInverse(const Layout &layout);

/// The same bytes, counted in elements of another width.
llvm::Expected<Layout> recast(const Layout &layout, uint64_t fromBits,
                              uint64_t toBits);

/// `swizzle` after `layout`, which must have no other swizzle.
llvm::Expected<Layout> applySwizzle(const Layout &layout, Swizzle swizzle);

//===----------------------------------------------------------------------===//
// Predicates of static layouts
//===----------------------------------------------------------------------===//

/// In sorted order, each nonzero `extent * stride` divides the next stride.
llvm::Expected<bool> isTractable(const Layout &layout);
/// The offsets are 0 to `size - 1`, each once.
llvm::Expected<bool> isCompact(const Layout &layout);
llvm::Expected<bool> isComplementable(const Layout &layout);
llvm::Expected<bool> isCoalesced(const Layout &layout);
/// Every entry of extent 1 has stride 0.
llvm::Expected<bool> isNondegenerate(const Layout &layout);
llvm::Expected<bool> isSorted(const Layout &layout);
/// The concatenation of the two is compact.
llvm::Expected<bool> isComplement(const Layout &first, const Layout &second);
/// No two indices share an offset.
llvm::Expected<bool> isInjective(const Layout &layout);
/// The sizes agree, and so do the offsets at every index.
llvm::Expected<bool> isSameFunction(const Layout &first, const Layout &second);

} // namespace mlir::layout

#endif // LAYOUT_ALGEBRA_OPERATIONS_H
