//===- Addresses.cpp - Where loads and stores go --------------------------===//

#include "Algebra/Operations/Steps/Emptiness.h"
#include "Algebra/Operations/Steps/LooseRuns.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Values/Preconditions.h"
#include "Dialect/Analysis/Integers/DeadCode.h"
#include "Dialect/Analysis/Integers/Signs.h"
#include "Dialect/Analysis/Layouts/Evaluation.h"
#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "Dialect/IR/Accesses.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/IR/TypeUtilities.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// The largest value of an offset that only slices of static layouts make up.
static std::optional<uint64_t> findStaticReach(Leaf offset, unsigned &budget) {
  if (offset.isStatic())
    return offset.getValue();
  const Symbol &symbol = *offset.getSymbol();
  if (budget == 0 || offset.getCoefficient() != 1)
    return std::nullopt;
  --budget;
  bool isStatic =
      symbol.kind == Symbol::Sum
          ? llvm::all_of(
                symbol.operands,
                [&](Leaf leaf) { return findStaticReach(leaf, budget); })
          : symbol.kind == Symbol::Apply &&
                llvm::all_of(llvm::drop_begin(symbol.operands),
                             [](Leaf leaf) { return leaf.isStatic(); });
  return isStatic ? std::optional(symbol.facts.max) : std::nullopt;
}

Leaf Evaluation::findRoom(Value memref, bool onlyFromType, bool anySign,
                          unsigned depth) {
  auto [offset, sizes, strides, isCompact] =
      integers.readMemRef(memref, onlyFromType);
  // What is negative only leads back toward the start.
  auto keepForward = [&, isCompact = isCompact](Leaf &field, unsigned slot) {
    if (field.isStatic() || (anySign && !isCompact))
      field = toSigned(integers.readSigned(field, memref, slot, !onlyFromType))
                  .plus;
  };
  keepForward(offset, 0);
  for (auto [k, stride] : llvm::enumerate(strides))
    keepForward(stride, 1 + sizes.size() + k);
  Entries entries;
  for (auto [size, stride] : llvm::zip_equal(sizes, strides))
    entries.push_back({size, stride});
  Leaf room = llvm::is_contained(sizes, Leaf(0))
                  ? 0
                  : zeroIfEmpty(entries, offset + reachOf(entries));

  Operation *view = memref.getDefiningOp();
  auto source = isa_and_present<memref::SubViewOp, memref::ReinterpretCastOp,
                                memref::CollapseShapeOp, memref::ExpandShapeOp,
                                memref::TransposeOp>(view)
                    ? dyn_cast<MemRefType>(view->getOperand(0).getType())
                    : nullptr;
  if (!source || !source.isStrided() || depth == limits::depth)
    return room;
  // A cast may claim more than its source, as one of dynamic shared memory
  // does.
  Leaf whole = findRoom(view->getOperand(0), onlyFromType, anySign, depth + 1);
  return isa<memref::ReinterpretCastOp>(view) && whole.isStatic() &&
                 possible(below(whole, room))
             ? room
             : whole;
}

/// `layout` at the greatest base offset that its slices can give it, or at the
/// least, if all of that is static.
static std::optional<Layout> findExtremeSlice(const Layout &layout,
                                              bool isGreatest) {
  SignedLeaf start = layout.getOrigin().getInteger();
  unsigned budget = limits::entries;
  std::optional<uint64_t> added = findStaticReach(start.plus, budget);
  std::optional<uint64_t> taken = findStaticReach(start.minus, budget);
  if (!added || !taken || !areStatic(layout.getEntries()))
    return std::nullopt;
  return ifDefined(Layout::getWithOrigin(
      layout.getTree(),
      Offset(isGreatest ? SignedLeaf{*added, findParts(start.minus).second}
                        : SignedLeaf{findParts(start.plus).second, *taken}),
      layout.getSwizzle()));
}

Error Evaluation::checkBuffer(OpOperand &memref, const Layout &layout,
                              SignedLeaf first, uint64_t count,
                              uint64_t packed) {
  bool isGuarded = getPredicate(memref.getOwner()) != nullptr;
  Leaf room = findRoom(memref.get(), doubts.facts.contains(&memref),
                       !layout.isOrdinary() ||
                           mayBeNegated(memref.get(), integers.getAnalysis())) *
              packed;
  // A loop over an empty buffer may have bounds that do not show it.
  isGuarded |=
      room == 0 && !surelyRuns(memref.getOwner(), integers.getAnalysis());
  // A guarded access that is always outside is fine if it never happens.
  auto expectInside = [&](Condition inside, StringRef complaint) {
    if (!isGuarded || possible(inside))
      return expect(inside, complaint);
    integers.getContext().record({inside, complaint.str(), /*debugOnly=*/true});
    return Error(Error::success());
  };

  if (std::optional<Layout> nearest =
          isGuarded || layout.isOrdinary()
              ? std::nullopt
              : findExtremeSlice(layout, /*isGreatest=*/false))
    if (SignedLeaf least = findExtremes(*nearest).first.getInteger();
        least.minus != 0)
      return withNote(
          undefined(layout, " reaches the offset ", least,
                    ", before the start of its buffer"),
          "for a halo, predicate the access with `if` and layout.inside");
  if (first.minus != 0)
    LAYOUT_CHECK(expectInside(atMost(first.minus, first.plus),
                              "the access is before the start of the buffer"));

  std::optional<Layout> furthest =
      isGuarded || !room.isStatic()
          ? std::nullopt
          : findExtremeSlice(layout, /*isGreatest=*/true);
  if (!furthest)
    return expectInside(below(first.plus + (count - 1), room + first.minus),
                        "the access is past the end of the buffer");
  LAYOUT_TRY(needed, cosize(*furthest));
  if (needed.getValue() <= room.getValue())
    return Error::success();
  Error error = undefined(layout, " needs ", needed, " elements, but ",
                          memref.get().getType(), " has ", room);
  if (Operation *op = memref.getOwner();
      isa<TensorMapOp>(op) || !findTileSites(op).empty())
    return error;
  return withNote(
      std::move(error),
      "for a ragged tile, predicate the access with `if` and layout.in_bounds");
}

Expected<Leaf> Evaluation::divideOffset(Leaf offset, uint64_t factor,
                                        unsigned depth) {
  auto divide = [&](Leaf leaf, StringRef role) -> Expected<Leaf> {
    LAYOUT_CHECK(require(
        divides(factor, leaf), "the ", role, ' ', leaf,
        " is not a multiple of ", factor,
        ", so a packed access may begin inside an element of the memref"));
    return exactDiv(leaf, factor);
  };
  auto [parts, constant] = findParts(offset);
  LAYOUT_TRY(sum, divide(constant, "offset"));
  for (Leaf part : parts) {
    const Symbol &symbol = *part.getSymbol();
    Swizzle swizzle =
        symbol.kind == Symbol::Swizzled ? swizzleOf(symbol) : Swizzle();
    int bits = int(llvm::Log2_64(factor));
    if (swizzle && swizzle.getBase() >= bits && depth == 0) {
      LAYOUT_TRY(inner, divideOffset(symbol.operands[0], factor, depth + 1));
      LAYOUT_TRY(narrower,
                 Swizzle::get(swizzle.getBits(), swizzle.getBase() - bits,
                              swizzle.getShift()));
      sum = sum + swizzleLeaf(narrower, inner) * part.getCoefficient();
    } else if (symbol.kind == Symbol::Apply &&
               (!proved(divides(factor, part)) ||
                llvm::all_of(entriesOf(part), [&](auto &e) {
                  return proved(divides(factor, e.stride));
                }))) {
      Entries entries = entriesOf(part);
      for (Entry &entry : entries) {
        LAYOUT_TRY(stride, divide(entry.stride, "stride"));
        entry.stride = stride;
      }
      sum = sum + applyEntries(entries, symbol.operands[0]);
    } else {
      LAYOUT_TRY(quotient, divide(part, "offset"));
      sum = sum + quotient;
    }
  }
  return sum;
}

/// Whether the offsets of `lanes` count up by one.
static bool isContiguous(const Layout &lanes) {
  Entries merged = mergeEntries(lanes.getEntries());
  if (!areStatic(merged))
    return false;
  uint64_t size = lanes.size().getValue();
  SignedLeaf start = lanes.getOrigin().getInteger();
  if (lanes.getSwizzle() && start.isStatic() && size <= limits::points)
    return llvm::all_of(llvm::seq(size), [&](uint64_t k) {
      return lanes.getSwizzle()(start.getValue() +
                                offsetIn(merged, k).getInteger().getValue()) ==
             lanes.getSwizzle()(start.getValue()) + k;
    });
  if (merged.size() > 1 ||
      (size > 1 && !(merged.front().getStep() == Stride{1})))
    return false;
  // A swizzle keeps aligned runs below its base whole.
  uint64_t run = llvm::PowerOf2Ceil(size);
  return !lanes.getSwizzle() ||
         (run <= uint64_t(1) << lanes.getSwizzle().getBase() &&
          proved(divides(run, start.plus)) &&
          proved(divides(run, start.minus)));
}

Expected<std::optional<Evaluation::Slice>>
Evaluation::readSlice(const Site &site) {
  std::optional<Datum> datum = lookup(site.layout->get());
  std::optional<SmallVector<Datum, 3>> operands = readOperands(site.indices);
  if (!datum || !operands)
    return std::nullopt;
  for (const Datum &operand : *operands)
    LAYOUT_CHECK(checkSign(operand));
  const auto &layout = std::get<Layout>(*datum);
  if (site.memref)
    LAYOUT_CHECK(requireOffsets(layout, "the layout of an access"));
  ArrayRef<Datum> rest = *operands;
  Coordinate coordinate = readTuple(site.coordinate, rest);
  LAYOUT_TRY(lanes, slice(layout, coordinate));
  return Slice{layout, std::move(coordinate), std::move(lanes)};
}

Error Evaluation::evaluateAccess(Operation *op, Type type) {
  if (isa<LoadOp>(op) && getPredicate(op) && !hasZero(type))
    return withNote(undefined("a load of ", type,
                              " cannot be predicated: that type has no zero"),
                    "load inside an scf.if, and yield a value of your own");
  Site site = findSites(op).front();
  OpOperand &memref = *site.memref;
  LAYOUT_TRY(sliced, readSlice(site));
  if (!sliced)
    return Error::success();
  const Layout &layout = sliced->layout, &lanes = sliced->lanes;

  uint64_t count = 1;
  if (type != cast<MemRefType>(memref.get().getType()).getElementType()) {
    count = cast<VectorType>(type).getNumElements();
    if (lanes.size() != count)
      return undefined("the open modes ", lanes.getTree(), " of ", layout,
                       " have ", lanes.size(), " elements, but ", type, " has ",
                       count);
    if (!isContiguous(lanes))
      return withNote(
          undefined("the open modes ", lanes.getTree(), " of ", layout,
                    " are not provably contiguous"),
          layout.getSwizzle()
              ? text("a vector needs stride 1, and must lie in one aligned run "
                     "of ",
                     uint64_t(1) << layout.getSwizzle().getBase(),
                     " elements, which the swizzle keeps whole")
              : "a vector needs its modes to coalesce to the constant stride "
                "1");
  }
  LAYOUT_TRY(offset, offsetOf(lanes, Tuple(0)));
  SignedLeaf first = offset.getInteger(), address = first;
  Type element = getElementTypeOrSelf(memref.get());
  uint64_t packed = countPacked(element, type);
  for (Leaf *part : {&address.plus, &address.minus}) {
    LAYOUT_CHECK(checkDepth(*part));
    LAYOUT_TRY(divided, packed == 1 ? Expected<Leaf>(*part)
                                    : divideOffset(*part, packed));
    *part = divided;
  }
  addresses[op] = {address, alignVector(memref, address, count / packed)};
  checkOffsetIsKept(memref, site.layout->get(), packed);
  return checkBuffer(memref, layout, first, count, packed);
}

void Evaluation::noteVectorAccess(Operation *op) {
  for (const MemoryAccess &access : describeAccesses(op)) {
    if (!isFlat(access.getType()) || !access.isRow() ||
        !hasWholeBytes(access.getType()))
      continue;
    Value index = OperandRange(access.indices).front();
    std::optional<Offset> known = lookup(index).value_or(Datum()).asOffset();
    SignedLeaf offset = isKnown(index) && known
                            ? known->getInteger()
                            : SignedLeaf{integers.read(index)};
    addresses[op] = {offset,
                     alignVector(*access.memref, offset, access.getLength())};
  }
}

std::vector<Tree> mlir::layout::detail::findViewModes(const Layout &layout,
                                                      int64_t rank) {
  if (rank == 0 && layout.size() == 1)
    return {};
  return rank == 1 ? std::vector{layout.getTree()} : layout.getTree().modes();
}

Error Evaluation::evaluateView(ViewOp op) {
  std::optional<Datum> datum = lookup(op.getLayout());
  if (!datum)
    return Error::success();
  const auto &layout = std::get<Layout>(*datum);
  MemRefType type = op.getType();
  LAYOUT_CHECK(requireOffsets(layout, "the layout of a view"));
  if (type.getRank() > 1)
    LAYOUT_CHECK(openModes(layout.getTree()).takeError());
  std::vector<Tree> modes = findViewModes(layout, type.getRank());
  if (int64_t(modes.size()) != type.getRank())
    return undefined(layout, " has ", modes.size(), " modes, but ", type,
                     " has ", type.getRank(), " dimensions");
  for (auto [k, mode] : llvm::enumerate(modes))
    if (Leaf size = sizeOf(mode.getEntries()); !type.isDynamicDim(k))
      LAYOUT_CHECK(require(equal(size, type.getDimSize(k)), "mode ", k, " of ",
                           layout, " has the size ", size,
                           ", but that dimension of ", type, " has ",
                           type.getDimSize(k)));
  checkOffsetIsKept(op.getMemrefMutable(), op.getLayout());

  // A view that moves may hang over the edge, where its accesses are masked.
  if (!layout.isStatic())
    return Error::success();
  if (SignedLeaf least = findExtremes(layout).first.getInteger();
      least.minus != 0)
    return undefined(layout, " reaches the offset ", least,
                     ", before the start of its buffer");
  Leaf room =
      findRoom(op.getMemref(), doubts.facts.contains(&op.getMemrefMutable()),
               /*anySign=*/true);
  LAYOUT_TRY(needed, cosize(layout));
  if (room.isStatic() && room.getValue() < needed.getValue())
    return undefined(layout, " needs ", needed, " elements, but ",
                     op.getMemref().getType(), " has ", room);
  return Error::success();
}
