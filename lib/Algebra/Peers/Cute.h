//===- Cute.h - CuTe's tiled operations -------------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_PEERS_CUTE_H
#define LAYOUT_LIB_ALGEBRA_PEERS_CUTE_H

#include "Algebra/Gpu/Atoms.h"

namespace mlir::layout::detail {

/// A `TiledMMA`, a `TiledCopy`, or the atom of a copy.
struct Tiled {
  enum Kind { Product, Copy, CopyAtom };
  Kind kind;
  std::optional<Atom> atom = std::nullopt;
  /// The warps and the permutation, or the threads and the values.
  std::vector<Tiler> parts = {};
  /// After `get_slice`.
  std::optional<uint64_t> thread = std::nullopt;
};
/// As the call that makes it.
llvm::raw_ostream &operator<<(llvm::raw_ostream &os, const Tiled &tiled);

Expected<Tiled> makeTiledMma(const Atom &atom, const Layout &warps,
                             const Tiler &permutation);
Expected<Tiled> makeTiledCopy(const Layout &threads, const Layout &values);
/// The tile that one copy covers, and its thread-value layout.
Expected<Tiler> makeTileAndOwners(const Layout &threads, const Layout &values);
uint64_t countThreads(const Tiled &tiled);
Expected<Tiled> selectThread(Tiled tiled, uint64_t thread);
/// The thread's (value, rest...) of `tensor`. A copy has no operand.
Expected<Layout> partition(const Tiled &tiled,
                           std::optional<Atom::Operand> operand,
                           const Layout &tensor);

/// A tensor and a tile that move the same elements as these, with one mode for
/// each dimension of a tensor map. Nothing if the tile does not fit the tensor.
/// With `joins`, entries that follow one another on both sides become one.
std::optional<std::pair<Layout, Layout>>
regroupForMap(const Layout &tensor, const Layout &tile, bool joins);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_PEERS_CUTE_H
