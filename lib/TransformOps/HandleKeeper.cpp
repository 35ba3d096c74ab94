//===- HandleKeeper.cpp - Handles across a whole pass ---------------------===//

#include "TransformOps/HandleKeeper.h"
#include "mlir/IR/BuiltinOps.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static constexpr StringLiteral parkedMark = "layout.parked";

/// The results of `op`, and the arguments of its blocks.
static SmallVector<Value> findDefinedValues(Operation *op) {
  SmallVector<Value> values(op->getResults());
  for (Region &region : op->getRegions())
    for (Block &block : region)
      llvm::append_range(values, block.getArguments());
  return values;
}

HandleKeeper::HandleKeeper(transform::TransformState &state, Operation *root)
    : Extension(state), root(root) {
  OpBuilder builder(root->getContext());
  root->walk([&](Operation *op) {
    SmallVector<Value> handles, values;
    for (Value value : findDefinedValues(op))
      if (succeeded(state.getHandlesForPayloadValue(
              value, handles, /*includeOutOfScope=*/true)))
        values.push_back(value);
    bool hasHandle = succeeded(
        state.getHandlesForPayloadOp(op, handles, /*includeOutOfScope=*/true));
    if (!hasHandle && values.empty())
      return;
    Operation *standIn = UnrealizedConversionCastOp::create(
        builder, op->getLoc(), ValueRange(values).getTypes(), ValueRange());
    for (auto [value, result] : llvm::zip_equal(values, standIn->getResults()))
      (void)replacePayloadValue(value, result);
    (void)replacePayloadOp(op, standIn);
    op->setDiscardableAttr(parkedMark,
                           builder.getIndexAttr(int64_t(parked.size())));
    parked.push_back({op, standIn, std::move(values)});
  });
}

static bool mayBeUsedAfter(Value handle, Operation *current) {
  Block *block = handle.getParentBlock();
  Operation *place = block->findAncestorOpInBlock(*current);
  return llvm::any_of(handle.getUsers(), [&](Operation *user) {
    return !place ||
           !block->findAncestorOpInBlock(*user)->isBeforeInBlock(place);
  });
}

LogicalResult HandleKeeper::restore(Operation *current) {
  SmallVector<Value> bereft;
  // The mark may have been copied, and the address of an op reused.
  SmallVector<bool> survives(parked.size());
  root->walk([&](Operation *op) {
    if (auto mark = dyn_cast_if_present<IntegerAttr>(
            op->removeDiscardableAttr(parkedMark)))
      if (size_t k = mark.getInt(); k < parked.size() && parked[k].op == op)
        survives[k] = true;
  });
  for (auto [own, isThere] : llvm::zip_equal(parked, survives)) {
    SmallVector<Value> defined =
        isThere ? findDefinedValues(own.op) : SmallVector<Value>();
    for (auto [value, result] :
         llvm::zip_equal(own.values, (*own.standIn)->getResults())) {
      bool isKept = llvm::is_contained(defined, value);
      if (!isKept)
        (void)getTransformState().getHandlesForPayloadValue(
            result, bereft, /*includeOutOfScope=*/true);
      (void)replacePayloadValue(result, isKept ? value : Value());
    }
    (void)replacePayloadOp(*own.standIn, isThere ? own.op : nullptr);
  }
  // Upstream crashes on a handle that has lost its last value.
  for (Value handle : bereft)
    if (mayBeUsedAfter(handle, current)) {
      InFlightDiagnostic error =
          emitError(current->getLoc())
          << current->getName()
          << " has replaced a value whose handle is used later";
      error.attachNote(handle.getLoc())
          << "take this handle afterwards instead";
      return error;
    }
  return success();
}
