//===- Tiling.h - Composition, division and product -------------*- C++ -*-===//
//
// The first operand may have a base offset and a swizzle. The tiler is plain.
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
/// tiler drops the modes that it does not reach.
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

/// Repeats `layout` in the pattern of `tiler`. Each copy is the first one moved
/// by a constant, so a swizzle that would tell them apart is an error.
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

/// Repeats `layout`, column-major, until its modes have the sizes of `shape`'s.
llvm::Expected<Layout> tileToShape(const Layout &layout, const Tuple &shape,
                                   Fit fit = Fit::Strict);

/// The tile at `coordinate` in the grid of tiles. Modes of the grid that the
/// coordinate leaves open, or does not reach, follow those of the tile.
llvm::Expected<Layout> localTile(const Layout &layout, const Tiler &tiler,
                                 const Coordinate &coordinate,
                                 Fit fit = Fit::Strict);

/// The elements of `thread` when `layout` is covered by copies of `threads`, a
/// compact layout from coordinates to thread ids.
llvm::Expected<Layout> localPartition(const Layout &layout,
                                      const Layout &threads, Leaf thread,
                                      Fit fit = Fit::Strict);

/// Whether `coordinate`, in the zipped and extended division of `layout` by
/// `tiler`, is an element of `layout` and not past its edge. An open mode asks
/// for all of its elements.
llvm::Expected<bool> inBounds(const Layout &layout, const Tiler &tiler,
                              const Coordinate &coordinate);

} // namespace mlir::layout

#endif // LAYOUT_ALGEBRA_TILING_H
