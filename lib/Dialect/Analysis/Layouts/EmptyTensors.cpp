//===- EmptyTensors.cpp - Which run-time extents may be 0 -----------------===//

#include "Dialect/Analysis/Layouts/EmptyTensors.h"
#include "Algebra/Operations/Steps/Emptiness.h"
#include "Algebra/Values/Preconditions.h"
#include "Dialect/IR/Accesses.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Interfaces/CallInterfaces.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Whether the result is empty whenever the first operand is.
static bool keepsSize(Operation *op) {
  return isa<LogicalDivideOp, ZippedDivideOp, TiledDivideOp, FlatDivideOp,
             CoalesceOp, FlattenOp, PermuteOp, GroupOp, SwizzleOp>(op);
}

bool EmptyTensors::isSurelyNeeded(Value value, unsigned depth) {
  if (auto found = needed.find(value); found != needed.end())
    return found->second;
  bool isLayout = isa<LayoutType>(value.getType());
  auto needs = [&](OpOperand &use) {
    Operation *user = use.getOwner();
    if (user->getBlock() != value.getParentBlock() || getPredicate(user) ||
        user->getNumRegions() > 0 || isa<arith::SelectOp>(user))
      return false;
    if (isa<LoadOp, StoreOp>(user) || (isa<ApplyOp>(user) && user->use_empty()))
      return true;
    if (!isLayout &&
        (!isMemoryEffectFree(user) || user->hasTrait<OpTrait::ReturnLike>()))
      return !isa<CallOpInterface>(user) &&
             !isa_and_present<LayoutDialect>(user->getDialect());
    bool passesOn = isLayout ? use.getOperandNumber() == 0 &&
                                   (keepsSize(user) || isa<ApplyOp>(user))
                             : user->getNumResults() == 1;
    return passesOn && depth < limits::depth &&
           isSurelyNeeded(user->getResult(0), depth + 1);
  };
  needed[value] = false;
  bool result = llvm::any_of(value.getUses(), needs);
  return needed[value] = result;
}

Error EmptyTensors::admitExtent(Operation *op, Leaf &extent, Value source,
                                unsigned slot) {
  if (extent != 0 && !mayBeZero(extent))
    return Error::success();
  auto make = dyn_cast<MakeOp>(op);
  if (!(make && make.getUnchecked()) && isSurelyNeeded(op->getResult(0)))
    return requireInputs(extent, 1, "extent");
  // Only a run-time extent can be 0.
  if (extent == 0)
    extent = integers.readUnknown(source, slot);
  return Error::success();
}

Error EmptyTensors::admitExtents(Operation *op,
                                 MutableArrayRef<Datum> operands) {
  auto count = [](TupleAttr tuple) -> size_t {
    return tuple
               ? llvm::count(tuple.getValue().getEntries(), TupleAttr::dynamic)
               : 0;
  };
  size_t begin = 0, end = operands.size();
  if (auto make = dyn_cast<MakeOp>(op)) {
    begin = count(make.getOffsetAttr());
    end = begin + count(make.getShape());
  } else if (!isa<RowMajorOp, ColumnMajorOp, OrderedOp, TileToShapeOp,
                  ComplementOp, ComposeOp, IdentityLayoutOp, WithShapeOp>(op)) {
    return Error::success();
  }
  for (size_t k = begin; k < end; ++k) {
    if (std::optional<Leaf> extent = operands[k].asLeaf()) {
      LAYOUT_CHECK(admitExtent(op, *extent, op->getOperand(k)));
      operands[k] = *extent;
    }
  }
  return Error::success();
}

Expected<SmallVector<Datum, 1>>
mlir::layout::detail::evaluateMaybeEmpty(Operation *op,
                                         ArrayRef<Datum> operands) {
  Expected<SmallVector<Datum, 1>> results = evaluate(op, operands);
  if (results)
    return results;
  Entries entries;
  for (const Datum &operand : operands)
    if (const auto *layout = operand.getIf<Layout>())
      llvm::append_range(entries, layout->getEntries());
  if (llvm::none_of(entries, [](auto &e) { return mayBeZero(e.extent); }))
    return results;
  // An order of strides, say, may only be known where there are elements.
  llvm::consumeError(results.takeError());
  LAYOUT_CHECK(requireNotEmpty(entries));
  return evaluate(op, operands);
}
