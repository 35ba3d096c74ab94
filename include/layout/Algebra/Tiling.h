//===- Tiling.h - Composition, division and product -------------*- C++ -*-===//
//
// The first operand may have a base offset and a swizzle, and any strides
// unless it is the block of a product. The tiler is plain.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_ALGEBRA_TILING_H
#define LAYOUT_ALGEBRA_TILING_H

#include "layout/Algebra/Layout.h"

namespace mlir::layout {

/// One layout for the whole operand, or one tiler for each of its leading
/// modes: `[16, 8:2, _]`. An absent layout, `_`, leaves its mode alone.
class Tiler : public Nested<std::optional<Layout>> {
public:
  Tiler(Layout layout) : Nested(std::move(layout)) {}
  Tiler(Nested parts) : Nested(std::move(parts)) {}

  /// The tiler nested as `shape`, with `n:1` for each integer n.
  static llvm::Expected<Tiler> fromShape(const Coordinate &shape);
};

llvm::raw_ostream &operator<<(llvm::raw_ostream &os, const Tiler &tiler);

/// The method that decided a composition. They are tried in this order.
enum class Tier {
  /// The inner layout leaves the outer one, so none was needed.
  Range,
  MutualRefinement,
  Structural,
  Pointwise,
};

/// What an operation did, whether or not it succeeded.
struct Trace {
  struct Step {
    std::string what;
    std::string value;
  };
  std::vector<Step> steps;
  /// One for each composition.
  std::vector<Tier> tiers;
};

/// The layout whose function is `outer` after `inner`, whose shape refines that
/// of `inner`, and which is coalesced over it. There is at most one. A by-mode
/// tiler drops the modes that it does not reach. In `inner`, the stride `n@k`
/// is a step of n in mode k of `outer`.
llvm::Expected<Layout> compose(const Layout &outer, const Tiler &inner,
                               Fit fit = Fit::Strict, Trace *trace = nullptr);

/// Where the two halves of a division or product go, for a tiler `[t0, t1]`.
enum class Arrangement {
  /// `((tile0, rest0), (tile1, rest1))`
  Logical,
  /// `((tile0, tile1), (rest0, rest1))`
  Zipped,
  /// `((tile0, tile1), rest0, rest1)`
  Tiled,
  /// `(tile0, tile1, rest0, rest1)`
  Flat,
};

/// Splits `layout` into the tile that `tiler` picks and the grid of such tiles.
llvm::Expected<Layout> divide(const Layout &layout, const Tiler &tiler,
                              Arrangement arrangement = Arrangement::Logical,
                              Fit fit = Fit::Strict, Trace *trace = nullptr);

/// Repeats `layout` in the pattern of `tiler`. Its swizzle acts on the whole.
llvm::Expected<Layout> product(const Layout &layout, const Tiler &tiler,
                               Arrangement arrangement = Arrangement::Logical,
                               Fit fit = Fit::Strict, Trace *trace = nullptr);

/// Products whose mode k is `(layout k, copies k)`, or `(copies k, layout k)`.
llvm::Expected<Layout> blockedProduct(const Layout &layout, const Tiler &tiler,
                                      Fit fit = Fit::Strict,
                                      Trace *trace = nullptr);
llvm::Expected<Layout> rakedProduct(const Layout &layout, const Tiler &tiler,
                                    Fit fit = Fit::Strict,
                                    Trace *trace = nullptr);

/// Repeats `layout` until its modes have the sizes of `shape`'s. The copies are
/// column-major, or faster in the modes with a lower `order`. The block may be
/// padded, and have strides 0.
llvm::Expected<Layout> tileToShape(const Layout &layout, const Tuple &shape,
                                   Fit fit = Fit::Strict);
llvm::Expected<Layout> tileToShape(const Layout &layout, const Tuple &shape,
                                   const Tuple &order, Fit fit = Fit::Strict);

/// The same function, with coordinates of `shape`.
llvm::Expected<Layout> withShape(const Layout &layout, const Tuple &shape,
                                 Fit fit = Fit::Strict);

/// The tile at `coordinate` in the grid of tiles. Modes of the grid that the
/// coordinate leaves open, or does not reach, follow those of the tile.
llvm::Expected<Layout> localTile(const Layout &layout, const Tiler &tiler,
                                 const Coordinate &coordinate,
                                 Fit fit = Fit::Strict);

/// The same with only the modes of `tiler` and `coordinate` that `projection`
/// does not leave open.
llvm::Expected<Layout> localTile(const Layout &layout, const Tiler &tiler,
                                 const Coordinate &coordinate,
                                 const Coordinate &projection,
                                 Fit fit = Fit::Strict);

/// The elements of `thread` when `layout` is covered by copies of `threads`, a
/// compact layout from coordinates to thread ids.
llvm::Expected<Layout> localPartition(const Layout &layout,
                                      const Layout &threads, Leaf thread,
                                      Fit fit = Fit::Strict);

/// The same with only the modes of `threads` that `projection` does not leave
/// open. Threads that differ in the others share their elements.
llvm::Expected<Layout> localPartition(const Layout &layout,
                                      const Layout &threads, Leaf thread,
                                      const Coordinate &projection,
                                      Fit fit = Fit::Strict);

/// Whether `coordinate`, in the zipped and extended division of `layout` by
/// `tiler`, is an element of `layout` and not past its edge. An open mode asks
/// for all of its elements.
llvm::Expected<bool> inBounds(const Layout &layout, const Tiler &tiler,
                              const Coordinate &coordinate);

} // namespace mlir::layout

#endif // LAYOUT_ALGEBRA_TILING_H
