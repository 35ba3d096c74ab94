//===- PeerRows.cpp - CuTe's objects, and Triton's layouts ----------------===//

#include "Algebra/Language/Table/Rows.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

/// The DSL gives the warps as a shape.
static Result tileProduct(const Atom &atom,
                          const Tiler &warps = Tiler(Tiler::tuple({})),
                          const Tiler &permutation = Tiler(Tiler::tuple({}))) {
  if (warps.isEntry() && warps[0])
    return makeTiledMma(atom, *warps[0], permutation);
  SmallVector<Leaf> counts;
  for (const std::optional<Layout> &own : warps.getEntries())
    counts.push_back(own ? own->size() : 0);
  counts.resize(std::max<size_t>(counts.size(), 3), 1);
  LAYOUT_TRY(layout, columnMajor(Tuple::flat(counts)));
  return makeTiledMma(atom, layout, permutation);
}

static Result tileCopy(const Tiled &atom, const Layout &threads,
                       const std::optional<Layout> &values = std::nullopt) {
  if (atom.kind != Tiled::CopyAtom)
    return malformed(atom, " is no atom of a copy");
  return makeTiledCopy(
      threads, values.value_or(llvm::cantFail(Layout::get(Tree({1, 0})))));
}

template <Atom::Operand... Operand>
static Result partitionAs(const Tiled &tiled, const Layout &tensor) {
  return partition(tiled, std::optional<Atom::Operand>(Operand...), tensor);
}

Rows detail::getPeerRows() {
  // clang-format off
  return {
    {"make_tiled_mma", "CuTe's tiled product, from an atom, its warps and a permutation of (m, n, k)",
     "make_tiled_mma(SM80_16x8x16_F32F16F16F32_TN, (2,2,1), [32, 32, 16])",
     {ON(tileProduct, Atom), ON(tileProduct, Atom, Tiler), ON(tileProduct, Atom, Tiler, Tiler)}},
    {"make_tiled_copy", "CuTe's tiled copy, from threads and the values of each",
     "make_tiled_copy((16,8):(8,1), (1,8):(0,1))",
     {ON(makeTiledCopy, Layout, Layout), ON(tileCopy, Tiled, Layout), ON(tileCopy, Tiled, Layout, Layout)}},
    {"make_layout_tv", "the tile that those cover, and their thread-value layout",
     "make_layout_tv((4,32):(32,1), (4,8):(8,1))", {ON(makeTileAndOwners, Layout, Layout)}},
    {"get_slice", "one thread of a tiled product or copy", "get_slice(make_tiled_mma(m16n8k16_f16), 5)",
     {ON(selectThread, Tiled, Integer)}},
    {"partition_A", "what that thread has of the tensor (M, K, ...)",
     "partition_A(get_slice(make_tiled_mma(m16n8k16_f16), 5), (32,16):(16,1))", {ON(partitionAs<Atom::A>, Tiled, Layout)}},
    {"partition_B", "the same of (N, K, ...)",
     "partition_B(get_slice(make_tiled_mma(m16n8k16_f16), 5), (32,16):(16,1))", {ON(partitionAs<Atom::B>, Tiled, Layout)}},
    {"partition_C", "the same of (M, N, ...)",
     "partition_C(get_slice(make_tiled_mma(m16n8k16_f16), 5), (32,16):(16,1))", {ON(partitionAs<Atom::C>, Tiled, Layout)}},
    {"partition_S", "the same of the source or target of a copy",
     "partition_S(get_slice(make_tiled_copy((16,8):(8,1), (1,8):(0,1)), 5), (64,64):(64,1))", {ON(partitionAs<>, Tiled, Layout)}},
    {"triton_layout", "the layout that an attribute of Triton's has for a shape",
     "triton_layout(#ttg.swizzled_shared<{vec = 8, perPhase = 1, maxPhase = 8, order = [1, 0]}>, (64,64))",
     {ON(fromTriton, TritonValue, Tuple)}},
    {"to_triton", "Triton's attribute for a thread-value layout of a tile, or for a layout of shared memory",
     "to_triton(mma_c(m16n8k16_f16), (16,8))", {ON(toTriton, Layout, Tuple), ON(toTriton, Layout)}},
  };
  // clang-format on
}
