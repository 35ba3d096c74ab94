//===- BufferBounds.cpp - Whether an access is in its buffer --------------===//

#include "Dialect/Analysis/Accesses/BufferBounds.h"
#include "Algebra/Operations/Steps/Emptiness.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Algebra/Values/Entries.h"
#include "Algebra/Values/Preconditions.h"
#include "Dialect/Analysis/Integers/DeadCode.h"
#include "Dialect/Analysis/Integers/Signs.h"
#include "Dialect/IR/Accesses.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"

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

static Leaf countRoom(IndexValues &integers, Value memref, bool onlyFromType,
                      bool anySign, unsigned depth) {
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
  Leaf whole = countRoom(integers, view->getOperand(0), onlyFromType, anySign,
                         depth + 1);
  return isa<memref::ReinterpretCastOp>(view) && whole.isStatic() &&
                 possible(below(whole, room))
             ? room
             : whole;
}

Leaf mlir::layout::detail::findRoom(Evaluation &evaluation, OpOperand &memref,
                                    bool anySign) {
  return countRoom(evaluation.getIntegers(), memref.get(),
                   evaluation.isDoubted(memref), anySign, 0);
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

Error mlir::layout::detail::checkBuffer(Evaluation &evaluation,
                                        OpOperand &memref, const Layout &layout,
                                        SignedLeaf first, uint64_t count,
                                        uint64_t packed) {
  bool isGuarded = getPredicate(memref.getOwner()) != nullptr;
  Leaf room =
      findRoom(evaluation, memref,
               !layout.isOrdinary() ||
                   mayBeNegated(memref.get(),
                                evaluation.getIntegers().getAnalysis())) *
      packed;
  // A loop over an empty buffer may have bounds that do not show it.
  isGuarded |= room == 0 && !surelyRuns(memref.getOwner(),
                                        evaluation.getIntegers().getAnalysis());
  // A guarded access that is always outside is fine if it never happens.
  auto expectInside = [&](Condition inside, StringRef complaint) {
    if (!isGuarded || possible(inside))
      return expect(inside, complaint);
    evaluation.getIntegers().getContext().record(
        {inside, complaint.str(), /*debugOnly=*/true});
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
