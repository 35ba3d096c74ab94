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
/// The modes at `indices`, in any order and any number of times.
llvm::Expected<Layout> selectModes(const Layout &layout,
                                   llvm::ArrayRef<uint64_t> indices);
/// The modes from `begin` up to, but without, `end`.
llvm::Expected<Layout> takeModes(const Layout &layout, uint64_t begin,
                                 uint64_t end);
/// The tuple of the modes that `projection` does not leave open.
llvm::Expected<Layout> diceModes(const Layout &layout,
                                 const Coordinate &projection);
/// In these three, the new mode has no swizzle or base offset.
llvm::Expected<Layout> appendMode(const Layout &layout, const Layout &last);
llvm::Expected<Layout> prependMode(const Layout &layout, const Layout &first);
llvm::Expected<Layout> replaceMode(const Layout &layout, uint64_t index,
                                   const Layout &other);
/// The layout with these modes, which have no swizzle or base offset.
llvm::Expected<Layout> concat(llvm::ArrayRef<Layout> modes);
/// The flat layout without entries of extent 1.
llvm::Expected<Layout> squeeze(const Layout &layout);
/// The flat layout without entries of stride 0.
llvm::Expected<Layout> filterZeros(const Layout &layout);
/// The same nesting, with the extent 1 wherever the stride is 0.
llvm::Expected<Layout> collapseZeros(const Layout &layout);
/// The flat layout with its ordinary entries in order of stride, then extent.
llvm::Expected<Layout> sort(const Layout &layout);
/// The plain layout without gaps that has the same shape, the same order of
/// strides, and the same strides 0.
llvm::Expected<Layout> makeLayoutLike(const Layout &layout);

//===----------------------------------------------------------------------===//
// Shapes
//===----------------------------------------------------------------------===//

/// The size of each mode.
llvm::Expected<Tuple> productEach(const Tuple &shape);
/// Divides mode by mode and rounds up. An integer divides the entries from the
/// left until it is used up: `(4,6,5)` by 8 is `(1,3,5)`.
llvm::Expected<Tuple> ceilDivide(const Tuple &shape, const Tuple &divisor);
/// The same, but in each step one of the two must divide the other.
llvm::Expected<Tuple> shapeDivide(const Tuple &shape, const Tuple &divisor);

//===----------------------------------------------------------------------===//
// Algebra
//===----------------------------------------------------------------------===//

/// The layout with the same function and the fewest entries.
llvm::Expected<Layout> coalesce(const Layout &layout);
/// Coalesces each part that lies over an entry of the coarser shape `over`.
/// If `over` has only ones, it is a profile: sizes do not matter, and modes
/// that it does not reach stay as they are.
llvm::Expected<Layout> coalesce(const Layout &layout, const Tuple &over);

/// The sorted, coalesced layout that, concatenated with the plain `layout`,
/// reaches each offset below `size` once. `size` defaults to the least that
/// works.
llvm::Expected<Layout> complement(const Layout &layout,
                                  std::optional<Leaf> size = std::nullopt,
                                  Fit fit = Fit::Strict);

/// A layout R with `layout(R(i)) == i`, for as long as the strides continue one
/// another from 1. The inverses take a swizzle if the result can be written
/// with one, but no base offset, and only ordinary strides.
llvm::Expected<Layout> rightInverse(const Layout &layout);
/// A layout R with `R(layout(i)) == i` for every index.
llvm::Expected<Layout> leftInverse(const Layout &layout);
/// With `Fit::Extend`, `layout` need not be injective. Then R picks one index
/// for each offset x below its size, so that `layout(R(x)) == x`.
llvm::Expected<Layout> leftInverse(const Layout &layout, Fit fit);

/// How many consecutive offsets, from their base offsets on, the two layouts
/// have at the same indices. That bounds the vectors of a copy. Unless both
/// swizzle alike, it ends with the first run that a swizzle keeps whole.
llvm::Expected<Leaf> maxCommonVector(const Layout &first, const Layout &second);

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
