//===- SwizzleAssignment.cpp - Swizzling shared buffers -------------------===//

#include "Dialect/Warps/SwizzleAssignment.h"
#include "Algebra/Values/Bits.h"
#include "Algebra/Values/Failure.h"
#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "Dialect/Inlining/InlineCalls.h"
#include "Dialect/Warps/Padding.h"
#include "Dialect/Warps/Survey.h"
#include "layout/Dialect/IR/Interop.h"
#include "mlir/IR/IRMapping.h"
#include "mlir/IR/TypeUtilities.h"
#include "mlir/Interfaces/DataLayoutInterfaces.h"
#include "llvm/ADT/MapVector.h"
#include <cmath>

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

namespace {
struct Decision {
  /// With a swizzle that is worth its instructions, or none.
  SwizzleChoice choice = {{}, 0};
  double cost = std::numeric_limits<double>::infinity();
  /// Why there is none.
  std::string obstacle = {};
  /// The buffer's type with its padding, if the decision is to drop that.
  MemRefType padded = {};
};
} // namespace

static Decision decideSwizzle(const SampledBuffer &buffer) {
  Decision decision;
  decision.obstacle = buffer.isSwizzled ? "it has a swizzle" : buffer.obstacle;
  if (!decision.obstacle.empty())
    return decision;
  SwizzleChoice best = buffer.chooseSwizzle();
  double plain = buffer.weigh({}), swizzled = buffer.weigh(best.swizzle);
  if (swizzled < plain)
    return {best, swizzled};
  decision.cost = plain;
  decision.obstacle = best.swizzle ? "its conflicts cost less than a swizzle"
                      : best.conflicts ? "no swizzle lessens its conflicts"
                                       : "it has no bank conflict";
  return decision;
}

/// Tries the buffers that have padding without it, and keeps the better form.
static LogicalResult
weighPadding(Operation *scope, const Survey &survey,
             llvm::MapVector<size_t, Decision> &decisions) {
  SmallVector<std::pair<size_t, MemRefType>> types;
  IntegerAnalysis analysis(scope);
  analysis.readAtPlaces();
  for (const auto &[k, decision] : decisions)
    if (std::isfinite(decision.cost))
      if (MemRefType type =
              findUnpaddedType(survey.shared[k].roots.front(), analysis))
        types.emplace_back(k, type);
  if (types.empty())
    return success();
  for (auto &[k, type] : types)
    setRowLength(survey.shared[k].roots.front(),
                 std::exchange(type, survey.shared[k].getType()));
  FailureOr<Survey> unpadded = surveyAccesses(scope);
  if (failed(unpadded))
    return failure();
  for (auto [k, padded] : types) {
    Decision other = decideSwizzle(unpadded->shared[k]);
    other.padded = padded;
    if (other.cost < decisions[k].cost)
      decisions[k] = other;
    else
      setRowLength(survey.shared[k].roots.front(), padded);
  }
  return success();
}

static std::string describe(const Decision &decision, MemRefType type) {
  std::string change =
      decision.padded
          ? text("rows cut from ", decision.padded.getShape().back(), " to ",
                 type.getShape().back(), " elements, and ")
          : "";
  return decision.choice.swizzle
             ? text(change, "swizzled with ", decision.choice.swizzle,
                    decision.choice.conflicts ? ", which leaves some conflicts"
                                              : "")
             : text(change, "not swizzled, since ", decision.obstacle);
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
  llvm::MapVector<size_t, Decision> decisions;
  for (auto [k, buffer] : llvm::enumerate(survey->shared))
    if (!buffer.roots.empty() && llvm::all_of(buffer.roots, isInTarget))
      decisions[k] = decideSwizzle(buffer);
  if (failed(weighPadding(scope, *survey, decisions)))
    return failure();
  for (const auto &[k, decision] : decisions) {
    const SampledBuffer &buffer = survey->shared[k];
    if (remarks)
      emitRemark(buffer.roots.front().getLoc(),
                 describe(decision, buffer.getType()));
    if (decision.choice.swizzle)
      for (Value root : buffer.roots)
        swizzleBuffer(root, decision.choice.swizzle);
  }
  return success();
}
