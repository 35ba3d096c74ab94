//===- SwizzleAssignment.cpp - Swizzling shared buffers -------------------===//

#include "Dialect/Warps/SwizzleAssignment.h"
#include "Algebra/Values/Bits.h"
#include "Algebra/Values/Failure.h"
#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "Dialect/Inlining/InlineCalls.h"
#include "Dialect/Warps/Survey.h"
#include "layout/Dialect/IR/Interop.h"
#include "mlir/IR/IRMapping.h"
#include "mlir/IR/TypeUtilities.h"
#include "mlir/Interfaces/DataLayoutInterfaces.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static void swizzleOperand(OpOperand &layout, Swizzle swizzle,
                           uint64_t packed) {
  OpBuilder builder(layout.getOwner());
  layout.set(builder.createOrFold<SwizzleOp>(
      layout.getOwner()->getLoc(), layout.get(),
      builder.getDenseI64ArrayAttr({swizzle.getBits(),
                                    swizzle.getBase() + llvm::Log2_64(packed),
                                    swizzle.getShift()})));
}

/// The same chain of upstream's views as `memref`, but from what `copies` has
/// for its source. The first chain stays for the ops that have layouts.
static Value copyChain(Value memref, IRMapping &copies) {
  SmallVector<Operation *> chain;
  for (Value view = memref; !copies.contains(view);
       view = chain.back()->getOperand(0))
    chain.push_back(view.getDefiningOp());
  for (Operation *op : llvm::reverse(chain))
    OpBuilder(op).clone(*op, copies);
  return copies.lookup(memref);
}

/// A swizzle only keeps the alignment of the runs that it moves whole.
static void limitAlignment(Operation *op, Type element, Swizzle swizzle) {
  auto stated = findAttribute<IntegerAttr>(op, "alignment");
  uint64_t run = uint64_t(DataLayout::closest(op).getTypeSize(element))
                 << swizzle.getBase();
  if (stated && uint64_t(stated.getInt()) > lowBit(run))
    setAttribute(op, "alignment",
                 Builder(op).getI64IntegerAttr(int64_t(lowBit(run))));
}

static void swizzleBuffer(Value root, Swizzle swizzle) {
  auto type = cast<MemRefType>(root.getType());
  IRMapping copies;
  for (OpOperand *use : findBufferUses(root)) {
    Operation *op = use->getOwner();
    if (auto view = dyn_cast<ViewOp>(op)) {
      swizzleOperand(view.getLayoutMutable(), swizzle, 1);
      for (OpOperand *inner : findBufferUses(view))
        limitAlignment(inner->getOwner(), type.getElementType(), swizzle);
    } else if (std::optional<size_t> site = findSiteNumber(*use)) {
      Type moved = (op->getNumResults() ? op->getResult(0) : op->getOperand(0))
                       .getType();
      swizzleOperand(*findSites(op)[*site].layout, swizzle,
                     countPacked(type.getElementType(), moved));
    } else if (isLoopNest(op) || describeAccess(*use)) {
      if (!copies.contains(root)) {
        OpBuilder builder(root.getContext());
        builder.setInsertionPointAfterValue(root);
        Layout layout = llvm::cantFail(Layout::get(
            llvm::cantFail(fromMemRefType(type)).getTree(), 0, swizzle));
        copies.map(root, ViewOp::create(builder, root.getLoc(), type, root,
                                        ConstantOp::create(
                                            builder, root.getLoc(), layout)));
      }
      use->set(copyChain(use->get(), copies));
      limitAlignment(op, type.getElementType(), swizzle);
    }
  }
}

LogicalResult mlir::layout::detail::assignSwizzles(Operation *target,
                                                   bool remarks) {
  // A launch takes layouts and sizes from the function around it.
  Operation *scope = target;
  while (!scope->hasTrait<OpTrait::IsIsolatedFromAbove>() &&
         scope->getParentOp())
    scope = scope->getParentOp();
  auto isInTarget = [&](Value root) {
    return target->isAncestor(root.getParentBlock()->getParentOp());
  };
  if (failed(inlineLayoutCalls(scope, /*eraseUncalled=*/false)))
    return failure();
  FailureOr<Survey> survey = surveyAccesses(scope);
  if (failed(survey))
    return failure();
  for (const SampledBuffer &buffer : survey->shared) {
    if (buffer.roots.empty() || !llvm::all_of(buffer.roots, isInTarget))
      continue;
    std::string obstacle =
        buffer.isSwizzled ? "it has a swizzle" : buffer.obstacle;
    SwizzleChoice choice =
        obstacle.empty() ? buffer.chooseSwizzle() : SwizzleChoice{{}, 0};
    if (obstacle.empty() && !choice.swizzle)
      obstacle = choice.conflicts == 0 ? "it has no bank conflict"
                                       : "no swizzle lessens its conflicts";
    if (remarks)
      emitRemark(
          buffer.roots.front().getLoc(),
          obstacle.empty()
              ? text("swizzled with ", choice.swizzle,
                     choice.conflicts ? ", which leaves some conflicts" : "")
              : "not swizzled, since " + obstacle);
    if (choice.swizzle)
      for (Value root : buffer.roots)
        swizzleBuffer(root, choice.swizzle);
  }
  return success();
}
