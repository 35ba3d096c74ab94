//===- Partitions.cpp - Tiled products and copies -------------------------===//

#include "Algebra/Peers/Cute.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Operations.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

static const Layout &getPart(const Tiled &tiled, size_t k) {
  return tiled.parts[k][0].value();
}

llvm::raw_ostream &detail::operator<<(llvm::raw_ostream &os,
                                      const Tiled &tiled) {
  if (tiled.kind == Tiled::CopyAtom)
    return os << "Copy_Atom<UniversalCopy>{}";
  if (tiled.atom)
    os << "make_tiled_mma(" << *tiled.atom << ", ";
  else
    os << "make_tiled_copy(";
  os << tiled.parts[0] << ", " << tiled.parts[1] << ')';
  return tiled.thread ? os << ".get_slice(" << *tiled.thread << ')' : os;
}

Expected<Tiled> detail::makeTiledMma(const Atom &atom, const Layout &warps,
                                     const Tiler &permutation) {
  LAYOUT_CHECK(requireStatic(warps, "the warps of"));
  if (permutation.isEntry() || permutation.rank() > 3)
    return malformed(
        "a permutation has a tiler for each of m, n and k, but this is ",
        permutation);
  // Any operand of a tile that is large enough shows a fault of the warps.
  Leaf side = warps.size() * 256 * atom.n;
  LAYOUT_CHECK(
      findOwners(atom, Atom::C, warps, Tuple::flat({side, side})).takeError());
  Tiler all = permutation;
  while (all.rank() < 3)
    all.append(Nested<std::optional<Layout>>(std::nullopt));
  return Tiled{Tiled::Product, atom, {warps, all}};
}

/// The extents that the threads cover together.
static Expected<Tuple> findCopyTile(const Layout &threads,
                                    const Layout &values) {
  LAYOUT_CHECK(requireStatic(threads, "the threads of"));
  LAYOUT_CHECK(requireStatic(values, "the values of"));
  SmallVector<Leaf> sizes(
      std::max(threads.getTree().rank(), values.getTree().rank()), 1);
  for (const Layout *own : {&threads, &values})
    for (auto [size, mode] : llvm::zip(sizes, own->getTree().modes()))
      size = size * sizeOf(mode.getEntries());
  return Tuple::flat(sizes);
}

Expected<Tiler> detail::makeTileAndOwners(const Layout &threads,
                                          const Layout &values) {
  LAYOUT_TRY(tile, findCopyTile(threads, values));
  LAYOUT_TRY(repeated, findCopyOwners(threads, values, tile));
  LAYOUT_TRY(owners, takeModes(repeated, 0, 2));
  LAYOUT_TRY(tiler, Tiler::fromShape(toCoordinate(tile)));
  return Tiler(Tiler::tuple({tiler, Tiler(owners)}));
}

Expected<Tiled> detail::makeTiledCopy(const Layout &threads,
                                      const Layout &values) {
  LAYOUT_CHECK(makeTileAndOwners(threads, values).takeError());
  return Tiled{Tiled::Copy, std::nullopt, {threads, values}};
}

uint64_t detail::countThreads(const Tiled &tiled) {
  if (tiled.kind == Tiled::CopyAtom)
    return 1;
  return getPart(tiled, 0).size().getValue() *
         (tiled.atom ? tiled.atom->getThreads() : 1);
}

Expected<Tiled> detail::selectThread(Tiled tiled, uint64_t thread) {
  if (tiled.kind == Tiled::CopyAtom || tiled.thread)
    return malformed(tiled, " has no threads to pick from");
  if (thread >= countThreads(tiled))
    return undefined("there is no thread ", thread, " among the ",
                     countThreads(tiled), " of ", tiled);
  tiled.thread = thread;
  return tiled;
}

/// `tile` by (thread, value, rest...).
static Expected<Layout> dealOut(const Tiled &tiled,
                                std::optional<Atom::Operand> operand,
                                const Layout &tile) {
  LAYOUT_TRY(sizes, productEach(tile.getShape()));
  if (!operand || !tiled.atom) {
    LAYOUT_TRY(owners,
               findCopyOwners(getPart(tiled, 0), getPart(tiled, 1), sizes));
    return compose(tile, owners);
  }
  auto all = tiled.parts[1].modes();
  Tiler permutation = Tiler::tuple(
      {all[operand == Atom::B ? 1 : 0], all[operand == Atom::C ? 1 : 2]});
  std::optional<Layout> permuted = ifDefined(divide(tile, permutation));
  if (!permuted)
    return undefined("the permutation ", permutation, " does not divide ", tile,
                     "; round the tile up");
  LAYOUT_TRY(owners,
             findOwners(*tiled.atom, *operand, getPart(tiled, 0), sizes));
  return compose(*permuted, owners);
}

Expected<Layout> detail::partition(const Tiled &tiled,
                                   std::optional<Atom::Operand> operand,
                                   const Layout &tensor) {
  if (tiled.kind != (operand ? Tiled::Product : Tiled::Copy))
    return malformed("a tiled product has partition_A, _B and _C, and a tiled "
                     "copy _S and _D, but this is ",
                     tiled);
  if (!tiled.thread)
    return withNote(malformed(tiled, " is for all of its threads"),
                    "pick one with .get_slice(thread)");
  size_t rank = operand ? 2
                        : std::max(getPart(tiled, 0).getTree().rank(),
                                   getPart(tiled, 1).getTree().rank());
  std::vector<Tree> modes = tensor.getTree().modes();
  if (modes.size() < rank)
    return undefined("the tensor ", tensor, " has fewer than ", rank, " modes");
  LAYOUT_TRY(
      tile, Layout::getWithOrigin(Tree::tuple(ArrayRef(modes).take_front(rank)),
                                  tensor.getOrigin(), tensor.getSwizzle()));
  LAYOUT_TRY(dealt, dealOut(tiled, operand, tile));
  SmallVector<std::optional<Leaf>> open(rank + 2);
  open.front() = *tiled.thread;
  LAYOUT_TRY(own, slice(dealt, Coordinate::flat(open)));
  Tree all = own.getTree();
  for (const Tree &mode : llvm::drop_begin(modes, rank))
    all.append(mode);
  return Layout::getWithOrigin(all, own.getOrigin(), own.getSwizzle());
}
