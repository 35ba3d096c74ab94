//===- Atoms.cpp - Which thread holds which element -----------------------===//

#include "Algebra/Gpu/Atoms.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Operations.h"
#include "layout/Algebra/Tiling.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

/// An n of 0 stands for each multiple of 8 up to 256.
static constexpr Atom atoms[] = {
    {16, 8, 16, "f16", 16}, {16, 8, 8, "f16", 16},  {16, 8, 16, "bf16", 16},
    {16, 8, 8, "bf16", 16}, {16, 8, 8, "tf32", 32}, {16, 8, 32, "s8", 8},
    {16, 8, 32, "u8", 8},   {16, 8, 32, "e4m3", 8}, {16, 8, 32, "e5m2", 8},
    {8, 8, 4, "f64", 64},   {64, 0, 16, "f16", 16}, {64, 0, 16, "bf16", 16},
    {64, 0, 8, "tf32", 32}, {64, 0, 32, "e4m3", 8}, {64, 0, 32, "e5m2", 8},
    {16, 8, 64, "s4", 4},   {16, 8, 64, "u4", 4},   {64, 0, 32, "s8", 8},
    {64, 0, 32, "u8", 8}};
static constexpr Atom atomsWithLayoutsOnly[] = {
    {16, 8, 4, "tf32", 32}, {8, 8, 16, "s8", 8},   {8, 8, 16, "u8", 8},
    {16, 8, 16, "s8", 8},   {16, 8, 16, "u8", 8},  {8, 8, 32, "s4", 4},
    {8, 8, 32, "u4", 4},    {16, 8, 32, "s4", 4},  {16, 8, 32, "u4", 4},
    {8, 8, 128, "u1", 1},   {16, 8, 128, "u1", 1}, {16, 8, 256, "u1", 1},
    {16, 8, 4, "f64", 64},  {16, 8, 8, "f64", 64}, {16, 8, 16, "f64", 64}};

llvm::raw_ostream &detail::operator<<(llvm::raw_ostream &os, const Atom &atom) {
  return os << 'm' << atom.m << 'n' << (atom.n ? text(atom.n) : "N") << 'k'
            << atom.k << '_' << atom.element << (atom.sharesA ? "_ss" : "");
}

static bool resemblesCute(StringRef name) {
  uint64_t number = 0;
  return (name.consume_front("SM") || name.consume_front("MMA_")) &&
         !name.consumeInteger(10, number) &&
         (name.starts_with("_") || name.starts_with("x"));
}

bool Atom::resembles(StringRef name) {
  uint64_t m = 0;
  return resemblesCute(name) ||
         (name.consume_front("m") && !name.consumeInteger(10, m) &&
          name.starts_with("n"));
}

SmallVector<Atom> detail::listAtoms(uint64_t n) {
  SmallVector<Atom> all;
  for (Atom atom : atoms) {
    bool isInteger = atom.element == "s8" || atom.element == "u8";
    if (atom.n == 0 && n % (isInteger && n > 32 ? 16 : 8) == 0 && n <= 256)
      atom.n = n;
    if (atom.n != 0)
      all.push_back(atom);
  }
  for (const Atom &atom : atomsWithLayoutsOnly)
    all.emplace_back(atom).isLowered = false;
  return all;
}

Expected<Atom> Atom::get(StringRef name) {
  if (resemblesCute(name))
    return findCuteAtom(name);
  uint64_t n = 0;
  name.split('n').second.consumeInteger(10, n);
  for (Atom atom : listAtoms(n)) {
    atom.sharesA = atom.isForWarpgroup() && name.ends_with("_ss");
    atom.isLowered &= !atom.sharesA;
    if (name == text(atom))
      return atom;
  }
  return withNote(malformed("unknown atom '", name.take_front(80), '\''),
                  text("the atoms are ",
                       llvm::join(llvm::map_range(atoms, text<Atom>), ", "),
                       ", where N is a multiple of 8 up to 256, and for "
                       "integers past 32 of 16"));
}

/// The modes for the thread and the value, where a column is `height` places
/// on.
static std::pair<Entries, Entries> arrange(const Atom &atom,
                                           Atom::Operand operand, Leaf height) {
  auto [rows, columns] = atom.getShape(operand);
  // All threads hand over the whole of it, in shared memory.
  if (operand == Atom::A ? atom.sharesA
                         : atom.isForWarpgroup() && operand == Atom::B)
    return {{{atom.getThreads(), 0}}, {{rows, 1}, {columns, height}}};
  // A lane has `run` elements side by side, and a warp has up to 16 rows.
  uint64_t run = operand == Atom::C ? 2 : std::max<uint64_t>(32 / atom.bits, 1);
  uint64_t warps = atom.getThreads() / 32;
  std::pair<Entries, Entries> modes{{{4, height * run}, {8, 1}, {warps, 16}},
                                    {{run, height},
                                     {rows / warps / 8, 8},
                                     {columns / run / 4, height * run * 4}}};
  for (Entries *mode : {&modes.first, &modes.second})
    llvm::erase_if(*mode, [](const Entry &entry) { return entry.extent == 1; });
  return modes;
}

static Tree toMode(ArrayRef<Entry> entries) {
  return entries.empty() ? Tree({1, 0}) : Tree::bare(entries);
}

Expected<Layout> detail::findOwners(const Atom &atom, Atom::Operand operand) {
  auto [thread, value] = arrange(atom, operand, atom.getShape(operand).first);
  return Layout::get(Tree::tuple({toMode(thread), toMode(value)}));
}

/// The size of each mode of a layout that numbers threads or values.
static Expected<SmallVector<Leaf>> measure(const Layout &ids, size_t rank,
                                           StringRef what) {
  LAYOUT_CHECK(requirePlain(ids, text("the layout of the ", what)));
  LAYOUT_CHECK(requireStatic(ids, text("the ", what, " of")));
  LAYOUT_TRY(isOnto, isCompact(ids));
  if (!isOnto)
    return undefined("the layout ", ids, " does not number the ", what,
                     " from 0 on, each once");
  if (ids.getTree().rank() > rank)
    return undefined("the layout ", ids, " of the ", what, " has more than ",
                     rank, " modes");
  SmallVector<Leaf> sizes(rank, 1);
  for (auto [size, mode] : llvm::zip(sizes, ids.getTree().modes()))
    size = sizeOf(mode.getEntries());
  return sizes;
}

/// From a number that `ids` gives back to its coordinate, and on by `steps`.
static Expected<Entries> placeIds(const Layout &ids, ArrayRef<Entry> steps) {
  LAYOUT_TRY(inverse, rightInverse(ids));
  LAYOUT_TRY(places, Layout::get(Tree::flat(steps)));
  LAYOUT_TRY(placed, compose(places, inverse));
  return mergeEntries(placed.getEntries());
}

/// The size of each mode of a tile.
static Expected<SmallVector<Leaf>> measure(const Tuple &tile) {
  LAYOUT_CHECK(requireShape(tile));
  SmallVector<Leaf> sizes;
  for (const Tuple &mode : tile.modes())
    sizes.push_back(product(mode));
  return sizes;
}

/// Adds the modes in which blocks of the size `covered` repeat over the tile.
static Expected<Layout> repeat(Tree owners, ArrayRef<Leaf> covered,
                               ArrayRef<Leaf> tile) {
  Leaf step = 1;
  for (auto [block, size] : llvm::zip_equal(covered, tile)) {
    if (Error error = require(
            divides(block, size), "the threads cover ", Tuple::flat(covered),
            ", which does not divide the tile ", Tuple::flat(tile)))
      return withNote(
          std::move(error),
          "round the tile up, and mask what is past the edge with `inside`");
    Leaf copies = exactDiv(size, block);
    owners.append(Tree({copies, copies == 1 ? 0 : block * step}));
    step = step * size;
  }
  return requireFits(Layout::get(std::move(owners)));
}

Expected<Layout> detail::findOwners(const Atom &atom, Atom::Operand operand,
                                    const Layout &warps, const Tuple &tile) {
  LAYOUT_TRY(counts, measure(warps, 3, "warps"));
  LAYOUT_TRY(sizes, measure(tile));
  if (sizes.size() != 2)
    return malformed("the tile of an operand has two modes, but ", tile,
                     " has ", sizes.size());
  auto [rows, columns] = atom.getShape(operand);
  unsigned down = operand == Atom::B ? 1 : 0,
           across = operand == Atom::C ? 1 : 2;
  Entries steps{{counts[0], 0}, {counts[1], 0}, {counts[2], 0}};
  steps[down].stride = rows;
  steps[across].stride = sizes[0] * columns;
  LAYOUT_TRY(warp, placeIds(warps, steps));
  auto [thread, value] = arrange(atom, operand, sizes[0]);
  thread.append(warp);
  return repeat(Tree::tuple({toMode(thread), toMode(value)}),
                {counts[down] * rows, counts[across] * columns}, sizes);
}

Expected<Layout> detail::findOwners(const Atom &atom, Atom::Operand operand,
                                    const Layout &warps, const Tuple &tile,
                                    const Tiler &permutation) {
  LAYOUT_TRY(owners, findOwners(atom, operand, warps, tile));
  if (permutation.isEntry() || permutation.rank() != 2)
    return malformed("a permutation has a tiler for each of the tile's two "
                     "modes, but this is ",
                     permutation);
  LAYOUT_TRY(sizes, productEach(tile));
  LAYOUT_TRY(places, columnMajor(sizes));
  LAYOUT_TRY(permuted, divide(places, permutation));
  return compose(permuted, owners);
}

Expected<Layout> detail::findCopyOwners(const Layout &threads,
                                        const Layout &values,
                                        const Tuple &tile) {
  LAYOUT_TRY(sizes, measure(tile));
  LAYOUT_TRY(counts, measure(threads, sizes.size(), "threads"));
  LAYOUT_TRY(lengths, measure(values, sizes.size(), "values"));
  Entries threadSteps, valueSteps;
  SmallVector<Leaf> covered;
  Leaf step = 1;
  for (auto [size, count, length] : llvm::zip_equal(sizes, counts, lengths)) {
    threadSteps.push_back({count, length * step});
    valueSteps.push_back({length, step});
    covered.push_back(count * length);
    step = step * size;
  }
  LAYOUT_TRY(thread, placeIds(threads, threadSteps));
  LAYOUT_TRY(value, placeIds(values, valueSteps));
  return repeat(Tree::tuple({toMode(thread), toMode(value)}), covered, sizes);
}
