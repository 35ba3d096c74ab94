//===- MatrixRows.cpp - The rows that lanes hand to ldmatrix --------------===//
//
// `ldmatrix` fills each register from eight rows of 16 bytes. Lane l names row
// l % 8 of register l / 8, and row r goes to the four lanes from 4r on. So if a
// fragment's thread mode is `(4,8):(2,64)`, and its registers begin at 0, 512,
// 8 and 520, then lane l has to name the offset that `(8,2,2):(64,512,8)` has
// at l.
//
// Transposed, a row goes to every fourth lane, and the two halves of a register
// come from two rows.
//
//===----------------------------------------------------------------------===//

#include "Algebra/Gpu/Pieces.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Values/Preconditions.h"
#include "layout/Algebra/Operations.h"
#include "layout/Algebra/Tiling.h"

using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
/// A thread mode, split into the three digits of a thread.
struct LaneModes {
  Entries inQuad, quad, warp;
};
} // namespace

static Expected<LaneModes> splitLanes(const Tree &threads) {
  Leaf size = sizeOf(threads.getEntries());
  if (!size.isStatic() || size.getValue() % 32 != 0)
    return undefined("its mode ", threads, " for the thread has the size ",
                     size, ", which is no constant multiple of 32");
  LAYOUT_TRY(whole, Layout::get(threads));
  LAYOUT_TRY(digits, columnMajor(Tuple::flat({4, 8, size.getValue() / 32})));
  std::optional<Layout> split = ifDefined(compose(whole, digits));
  if (!split)
    return undefined(
        "its mode ", threads,
        " for the thread does not split into warps of 4 x 8 lanes");
  std::vector<Tree> modes = split->getTree().modes();
  return LaneModes{mergeEntries(modes[0].getEntries()),
                   mergeEntries(modes[1].getEntries()),
                   mergeEntries(modes[2].getEntries())};
}

static bool hasStride(ArrayRef<Entry> mode, uint64_t stride) {
  return mode.size() == 1 && mode.front().getStep() == Stride{stride};
}

/// The elements of each register.
static Expected<Transfer>
findRegisters(const Side &side, const LaneModes &lanes, uint64_t bytes) {
  constexpr uint64_t registerBytes = 4;
  unsigned count = side.fragment.size();
  if (bytes > registerBytes || count * bytes % registerBytes != 0)
    return undefined(
        count, " elements of ", 8 * bytes,
        " bits are not whole registers of 32 bits, each with whole elements");
  if (uint64_t run = registerBytes / bytes; hasStride(lanes.inQuad, run)) {
    LAYOUT_TRY(registers, findPieces(side, bytes, std::nullopt, registerBytes));
    if (!registers.obstacle.empty())
      return undefined("a register needs ", run, " neighbours, but ",
                       registers.obstacle);
    registers.kind = Transfer::Matrices;
    return std::move(registers);
  }
  if (bytes != 2 || !hasStride(lanes.quad, 1))
    return withNote(
        undefined("lanes 0 to 3 are ", coalesceEntries(lanes.inQuad),
                  " apart, not 4:", registerBytes / bytes,
                  ", so they do not share a row of 16 bytes"),
        bytes == 2 ? text("transposed, lanes 0, 4, 8 and so on would have to "
                          "be 8:1 apart, but they are ",
                          coalesceEntries(lanes.quad))
                   : "only elements of 16 bits can be transposed");
  Transfer registers{Transfer::TransposedMatrices};
  for (unsigned first = 0; first < count; first += 2)
    registers.pieces.push_back({{first, first + 1}});
  return registers;
}

/// From a thread to its row, if one instruction can move all of `registers`.
static std::optional<Entries> findRows(const Fragment &fragment,
                                       ArrayRef<Piece> registers,
                                       const LaneModes &lanes,
                                       bool isTransposed) {
  auto stepTo = [&](size_t from, size_t to) {
    return to < registers.size()
               ? fragment.findStep(registers[from].elements.front(),
                                   registers[to].elements.front())
               : Stride{0};
  };
  auto stepWithin = [&](const Piece &own) {
    return fragment.findStep(own.elements.front(), own.elements.back());
  };
  std::optional<Stride> pair = stepWithin(registers.front()),
                        second = stepTo(0, 1), third = stepTo(0, 2);
  if (!pair || !second || !third ||
      (registers.size() == 4 && !(stepTo(2, 3) == second)) ||
      !llvm::all_of(registers,
                    [&](const Piece &own) { return stepWithin(own) == pair; }))
    return std::nullopt;
  Entries rows;
  if (isTransposed)
    rows.push_back(Entry::get(2, *pair));
  rows.append(isTransposed ? lanes.inQuad : lanes.quad);
  rows.append({Entry::get(2, *second), Entry::get(2, *third)});
  rows.append(lanes.warp);
  return rows;
}

/// `found` gets the rows of each instruction, before the swizzle.
static Expected<Transfer> listMatrices(const Side &side, const Tree &threads,
                                       Leaf thread, uint64_t bytes,
                                       std::vector<Layout> &found) {
  LAYOUT_TRY(lanes, splitLanes(threads));
  LAYOUT_TRY(registers, findRegisters(side, lanes, bytes));
  Transfer transfer{registers.kind};
  for (ArrayRef<Piece> rest = registers.pieces; !rest.empty();) {
    size_t count = std::min<size_t>(llvm::bit_floor(rest.size()), 4);
    auto tryRows = [&] {
      return findRows(side.fragment, rest.take_front(count), lanes,
                      transfer.kind == Transfer::TransposedMatrices);
    };
    if (count < 4 && transfer.obstacle.empty())
      transfer.obstacle = "the thread has no more registers";
    std::optional<Entries> rows = tryRows();
    for (; !rows && count > 1; rows = tryRows()) {
      count /= 2;
      transfer.obstacle = "the next registers are not evenly spaced in memory";
    }
    if (!rows)
      return undefined("the two halves of a register are not one stride apart");

    Piece &piece = transfer.pieces.emplace_back();
    for (; count > 0; --count)
      piece.elements.append(rest.consume_front().elements);
    LAYOUT_TRY(layout, Layout::getWithOrigin(
                           Tree::flat(*rows),
                           side.fragment.locate(piece.elements.front())));
    found.push_back(layout);
    LAYOUT_TRY(start, offsetOf(layout, Tuple(thread)));
    if (std::string obstacle =
            side.findObstacle(start.getInteger(), widestAccess / bytes, bytes);
        !obstacle.empty())
      return undefined("a row is 16 aligned bytes, but ", obstacle);
    piece.offsets = {swizzleSigned(side.fragment.getLayout().getSwizzle(),
                                   start.getInteger())};
  }
  return transfer;
}

Expected<Transfer> detail::findMatrices(const Side &side, const Tree &threads,
                                        Leaf thread, uint64_t bytes) {
  std::vector<Layout> rows;
  return listMatrices(side, threads, thread, bytes, rows);
}

/// The entries that have these offsets, less the first, if any do.
static std::optional<Entries> fitEntries(ArrayRef<uint64_t> offsets) {
  Entries entries;
  for (uint64_t done = 1; done < offsets.size();) {
    uint64_t stride = offsets[done] - offsets[0], extent = 2;
    while (done * extent < offsets.size() &&
           offsets[done * extent] == offsets[0] + extent * stride)
      ++extent;
    if (offsets[done] < offsets[0] || offsets.size() % (done * extent) != 0)
      return std::nullopt;
    done *= extent;
    entries.push_back({extent, stride});
  }
  for (auto [k, offset] : llvm::enumerate(offsets))
    if (offsets[0] + offsetAt(entries, k) != offset)
      return std::nullopt;
  return entries;
}

static Expected<Layout> deriveRows(const Layout &owners, uint64_t bytes) {
  Tree threads = owners.getTree().modes().front();
  ArrayRef<Entry> values = owners.getEntries().drop_front(threads.length());
  if (!proved(atMost(sizeOf(values), limits::entries)))
    return fail(ErrorKind::Limit, "a fragment passes the limit of ",
                limits::entries, " elements");
  LAYOUT_TRY(first, Layout::get(Tree::flat(values), owners.getOffset(),
                                owners.getSwizzle()));
  Side side{Fragment(first), [](SignedLeaf) { return widestAccess; },
            "the tile"};
  std::vector<Layout> found;
  LAYOUT_CHECK(listMatrices(side, threads, 0, bytes, found).takeError());
  SmallVector<uint64_t> starts;
  for (const Layout &own : found) {
    if (!(mergeEntries(own.getEntries()) ==
          mergeEntries(found.front().getEntries())))
      return undefined("its instructions differ in their rows; ask for one "
                       "part of the values at a time");
    starts.push_back(own.getOffset().getValue());
  }
  std::optional<Entries> steps = fitEntries(starts);
  if (!steps)
    return undefined("its instructions are not evenly spaced; ask for one part "
                     "of the values at a time");
  Tree rows = coalesceEntries(found.front().getEntries());
  if (!steps->empty())
    rows = Tree::tuple({rows, Tree::bare(*steps)});
  uint64_t row = widestAccess / bytes;
  if (starts.front() % row != 0 ||
      llvm::any_of(rows.getEntries(), [&](const Entry &entry) {
        return entry.extent != 1 && entry.stride.getValue() % row != 0;
      }))
    return undefined("a row is 16 aligned bytes, but these begin at ",
                     starts.front(), " + ", rows);
  return Layout::get(rows, starts.front(), owners.getSwizzle());
}

Expected<Layout> detail::findMatrixRows(const Layout &owners, uint64_t bits) {
  LAYOUT_CHECK(requireStatic(owners, "the rows of"));
  LAYOUT_CHECK(requireOrdinaryStrides(owners, "a layout for ldmatrix"));
  if (!owners.isOrdinary() || owners.getTree().rank() < 2)
    return undefined(owners, " is no layout from (thread, value) to an offset");
  if (!llvm::is_contained({8U, 16U, 32U}, bits))
    return undefined("ldmatrix moves elements of 8, 16 or 32 bits, not ", bits,
                     "; recast narrower ones to bytes");
  Expected<Layout> rows = deriveRows(owners, bits / 8);
  if (!rows)
    return withSubject(rows.takeError(), text("ldmatrix cannot load ", owners));
  return rows;
}
