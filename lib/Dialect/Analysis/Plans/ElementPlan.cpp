//===- ElementPlan.cpp - Loads and stores of one run ----------------------===//

#include "Dialect/Analysis/Plans/ElementPlan.h"
#include "Algebra/Operations/Steps/LooseRuns.h"
#include "Algebra/Operations/Steps/Merging.h"
#include "Algebra/Operations/Steps/Offsets.h"
#include "Dialect/Analysis/Accesses/Alignment.h"
#include "Dialect/Analysis/Accesses/BufferBounds.h"
#include "Dialect/Analysis/Accesses/MemRefOffsets.h"
#include "Dialect/Analysis/Accesses/Slices.h"
#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "mlir/IR/TypeUtilities.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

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

Error mlir::layout::detail::planElementAccess(Evaluation &evaluation,
                                              Operation *op) {
  Type type =
      (isa<LoadOp>(op) ? op->getResult(0) : op->getOperand(0)).getType();
  if (isa<LoadOp>(op) && getPredicate(op) && !hasZero(type))
    return withNote(undefined("a load of ", type,
                              " cannot be predicated: that type has no zero"),
                    "load inside an scf.if, and yield a value of your own");
  Site site = findSites(op).front();
  OpOperand &memref = *site.memref;
  LAYOUT_TRY(sliced, readSlice(evaluation, site));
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
  evaluation.setPlan(
      op, Address{address, evaluation.getUnit<Alignment>().findOfVector(
                               memref, address, count / packed)});
  checkOffsetIsKept(evaluation, memref, site.layout->get(), packed);
  return checkBuffer(evaluation, memref, layout, first, count, packed);
}

Error mlir::layout::detail::planVectorAccess(Evaluation &evaluation,
                                             Operation *op) {
  if (!evaluation.getOptions().lowersOffsets)
    return Error::success();
  for (const MemoryAccess &access : describeAccesses(op)) {
    if (!isFlat(access.getType()) || !access.isRow() ||
        !hasWholeBytes(access.getType()))
      continue;
    Value index = OperandRange(access.indices).front();
    std::optional<Offset> known =
        evaluation.lookup(index).value_or(Datum()).asOffset();
    SignedLeaf offset = evaluation.isKnown(index) && known
                            ? known->getInteger()
                            : SignedLeaf{evaluation.getIntegers().read(index)};
    evaluation.setPlan(
        op, Address{offset, evaluation.getUnit<Alignment>().findOfVector(
                                *access.memref, offset, access.getLength())});
  }
  return Error::success();
}
