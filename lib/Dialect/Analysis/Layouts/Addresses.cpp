//===- Addresses.cpp - Where loads and stores go --------------------------===//

#include "Algebra/Operations/Steps/Emptiness.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Dialect/Analysis/Integers/DeadCode.h"
#include "Dialect/Analysis/Layouts/Evaluation.h"
#include "Dialect/IR/Accesses.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/IR/TypeUtilities.h"
#include "mlir/Interfaces/DataLayoutInterfaces.h"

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

Leaf Evaluation::findRoom(Value memref, bool onlyFromType, unsigned depth) {
  auto [offset, sizes, strides] = integers.readMemRef(memref, onlyFromType);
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
  Leaf whole = findRoom(view->getOperand(0), onlyFromType, depth + 1);
  return isa<memref::ReinterpretCastOp>(view) && whole.isStatic() &&
                 possible(below(whole, room))
             ? room
             : whole;
}

Error Evaluation::checkBuffer(OpOperand &memref, const Layout &layout,
                              Leaf last) {
  bool isGuarded = getPredicate(memref.getOwner()) != nullptr;
  Leaf room = findRoom(memref.get(), doubts.contains(&memref));
  // A loop over an empty buffer may have bounds that do not show it.
  isGuarded |=
      room == 0 && !surelyRuns(memref.getOwner(), integers.getAnalysis());

  unsigned budget = limits::entries;
  std::optional<uint64_t> base = findStaticReach(layout.getOffset(), budget);
  if (!isGuarded && base && room.isStatic() && areStatic(layout.getEntries())) {
    LAYOUT_TRY(furthest,
               Layout::get(layout.getTree(), *base, layout.getSwizzle()));
    LAYOUT_TRY(needed, cosize(furthest));
    if (needed.getValue() <= room.getValue())
      return Error::success();
    return withNote(undefined(layout, " needs ", needed, " elements, but ",
                              memref.get().getType(), " has ", room),
                    "for a ragged tile, predicate the access with `if` and "
                    "layout.in_bounds");
  }
  Condition inside = below(last, room);
  StringRef complaint = "the access is past the end of the buffer";
  // A guarded access that is always outside is fine if it never happens.
  if (!isGuarded || possible(inside))
    return expect(inside, complaint);
  integers.getContext().record({inside, complaint.str(), /*debugOnly=*/true});
  return Error::success();
}

/// Whether the offsets of `lanes` count up by one.
static bool isContiguous(const Layout &lanes) {
  Entries merged = mergeEntries(lanes.getEntries());
  if (!areStatic(merged))
    return false;
  uint64_t size = lanes.size().getValue();
  if (lanes.getSwizzle() && lanes.getOffset().isStatic() &&
      size <= limits::points)
    return llvm::all_of(llvm::seq(size), [&](uint64_t k) {
      return lanes.getSwizzle()(lanes.getOffset().getValue() +
                                offsetAt(merged, k)) ==
             lanes.getSwizzle()(lanes.getOffset().getValue()) + k;
    });
  if (merged.size() > 1 || (size > 1 && merged.front().stride != 1))
    return false;
  // A swizzle keeps aligned runs below its base whole.
  uint64_t run = llvm::PowerOf2Ceil(size);
  return !lanes.getSwizzle() ||
         (run <= uint64_t(1) << lanes.getSwizzle().getBase() &&
          proved(divides(run, lanes.getOffset())));
}

Error Evaluation::evaluateAccess(Operation *op, OpOperand &memref,
                                 Value layoutValue, TupleAttr coordinate,
                                 MutableArrayRef<OpOperand> indices,
                                 Type type) {
  if (isa<LoadOp>(op) && getPredicate(op) && !hasZero(type))
    return withNote(undefined("a load of ", type,
                              " cannot be predicated: that type has no zero"),
                    "load inside an scf.if, and yield a value of your own");
  std::optional<Datum> datum = lookup(layoutValue);
  std::optional<SmallVector<Datum, 3>> operands = readOperands(indices);
  if (!datum || !operands)
    return Error::success();
  for (const Datum &operand : *operands)
    LAYOUT_CHECK(checkSign(operand));
  const auto &layout = std::get<Layout>(*datum);
  ArrayRef<Datum> rest = *operands;
  LAYOUT_TRY(lanes, slice(layout, readTuple(coordinate, rest)));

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
  LAYOUT_TRY(address, apply(lanes, Tuple(0)));
  LAYOUT_CHECK(checkDepth(address));
  addresses[op] = {address, std::nullopt};
  if (Type element = getElementTypeOrSelf(memref.get()); count > 1) {
    uint64_t bytes = DataLayout::closest(op).getTypeSize(element);
    uint64_t bits = findAlignment(memref.get(), address, bytes) | count * bytes;
    if ((bits & -bits) > bytes)
      addresses[op].alignment = llvm::Align(bits & -bits);
  }
  checkOffsetIsKept(memref, layoutValue);
  return checkBuffer(memref, layout, address + (count - 1));
}
