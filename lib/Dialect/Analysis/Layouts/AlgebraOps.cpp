//===- AlgebraOps.cpp - The values of the ops of the algebra --------------===//

#include "Dialect/Analysis/Layouts/AlgebraOps.h"
#include "Algebra/Values/Preconditions.h"
#include "Dialect/Analysis/Layouts/EmptyTensors.h"
#include "Dialect/IR/Directions.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Reads again those strides and offsets of `op` that may be negative.
static Error readSigns(Evaluation &evaluation, MakeOp op,
                       MutableArrayRef<Datum> operands) {
  size_t next = 0;
  for (auto [role, tuple] : llvm::enumerate(
           std::array{op.getOffsetAttr(), op.getShape(), op.getStride()})) {
    if (!tuple)
      continue;
    bool isShape = role == 1;
    for (auto [k, entry] : llvm::enumerate(tuple.getValue().getEntries())) {
      if (entry != TupleAttr::dynamic)
        continue;
      OpOperand &use = op->getOpOperand(next);
      Datum &operand = operands[next++];
      Leaf whole = *operand.asLeaf();
      bool isPlain =
          tuple.getMarks().empty() || tuple.getMarks()[k].sign == Mark().sign;
      if (!isShape &&
          (isVisiblyNegative(use.get()) ||
           (!tuple.getMarks().empty() &&
            tuple.getMarks()[k].sign == Mark::Either) ||
           (!op.getUnchecked() && isPlain && evaluation.guessSign(use))))
        operand = Strides(evaluation.getIntegers().readSigned(
            whole, use.get(), 0, !evaluation.isDoubted(use)));
      else if (!isShape && !evaluation.isDoubted(use) && !possible(fits(whole)))
        return withNote(
            undefined("a stride or the base offset is negative here"),
            "write `signed` before the operand to allow that");
    }
  }
  return Error::success();
}

Error mlir::layout::detail::evaluateAlgebraOp(Evaluation &evaluation,
                                              Operation *op) {
  std::optional<SmallVector<Datum, 3>> operands =
      evaluation.readOperands(op->getOpOperands());
  if (!operands)
    return Error::success();
  if (auto make = dyn_cast<MakeOp>(op))
    LAYOUT_CHECK(readSigns(evaluation, make, *operands));
  if (takesSignedOffset(op, *operands)) {
    OpOperand &use = op->getOpOperands().back();
    operands->back() = Offset(toSigned(evaluation.getIntegers().readSigned(
        *operands->back().asLeaf(), use.get(), 0, !evaluation.isDoubted(use))));
  }
  LAYOUT_CHECK(evaluation.getUnit<EmptyTensors>().admitExtents(op, *operands));
  LAYOUT_TRY(results, evaluateMaybeEmpty(op, *operands));
  for (auto [result, datum] : llvm::zip_equal(op->getResults(), results)) {
    LAYOUT_CHECK(checkDepth(datum));
    evaluation.define(result, std::move(datum));
  }
  return Error::success();
}

Error mlir::layout::detail::evaluateFromMemRef(Evaluation &evaluation,
                                               FromMemRefOp op) {
  Value memref = op.getMemref();
  if (auto own = dyn_cast<LayoutAttr>(op.getMemref().getType().getLayout())) {
    evaluation.define(op, own.getValue());
    return Error::success();
  }
  auto [offset, sizes, strides, isCompact] =
      evaluation.readMemRef(op.getMemrefMutable());
  bool anySign = op.getAnySign() || isVisiblyReversed(memref) ||
                 evaluation.guessSign(op.getMemrefMutable());
  for (Leaf leaf : llvm::concat<Leaf>(strides, MutableArrayRef(offset)))
    if (!anySign && leaf.isStatic() && leaf.getValue() > Leaf::max)
      return withNote(
          undefined(memref.getType(), " has a negative stride or offset here"),
          "write `layout.from_memref %memref signed` to allow that");
  for (auto [k, size] : llvm::enumerate(sizes))
    LAYOUT_CHECK(evaluation.getUnit<EmptyTensors>().admitExtent(op, size,
                                                                memref, 1 + k));
  if (isCompact) {
    strides = findCompactStrides(sizes);
    LAYOUT_CHECK(evaluation.getIntegers().requireCompact(memref, strides));
    anySign = false;
  }
  auto read = [&](Leaf whole, unsigned slot) {
    return anySign ? evaluation.getIntegers().readSigned(
                         whole, memref, slot,
                         !evaluation.isDoubted(op.getMemrefMutable()))
                   : Stride{whole};
  };
  SmallVector<Stride> steps;
  for (auto [k, stride] : llvm::enumerate(strides))
    steps.push_back(read(stride, 1 + sizes.size() + k));
  Stride start = read(offset, 0);
  if (!start.direction.isBackward().isStatic())
    LAYOUT_CHECK(requireInputs(start.magnitude, 0, "base offset"));
  LAYOUT_TRY(layout, makeChecked(Tuple::flat(sizes), Strides::flat(steps),
                                 Offset(toSigned(start))));
  evaluation.define(op, std::move(layout));
  return Error::success();
}
