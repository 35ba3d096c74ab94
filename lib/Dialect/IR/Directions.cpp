//===- Directions.cpp - Where signs and axes come from --------------------===//

#include "Dialect/IR/Directions.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/IR/Matchers.h"
#include "llvm/ADT/SetVector.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Whether every term has a negative constant.
static bool isNegated(AffineExpr expression) {
  if (auto constant = dyn_cast<AffineConstantExpr>(expression))
    return constant.getValue() < 0;
  auto binary = dyn_cast<AffineBinaryOpExpr>(expression);
  if (expression.getKind() == AffineExprKind::Add)
    return isNegated(binary.getLHS()) && isNegated(binary.getRHS());
  return expression.getKind() == AffineExprKind::Mul &&
         isNegated(binary.getLHS()) != isNegated(binary.getRHS());
}

bool mlir::layout::detail::isVisiblyNegative(Value integer, unsigned depth) {
  constexpr unsigned deepest = 4;
  if (APInt constant; matchPattern(integer, m_ConstantInt(&constant)))
    return constant.isNegative();
  Operation *op = integer.getDefiningOp();
  StringRef name = op ? op->getName().getStringRef() : "";
  if (name == "arith.subi" || name == "index.sub")
    return matchPattern(op->getOperand(0), m_Zero()) ||
           (depth < deepest && isVisiblyNegative(op->getOperand(0), depth + 1));
  if (auto apply = dyn_cast_if_present<affine::AffineApplyOp>(op))
    return isNegated(apply.getAffineMap().getResult(0));
  return depth < deepest &&
         llvm::is_contained({"arith.muli", "index.mul", "arith.select"},
                            name) &&
         llvm::any_of(
             op->getOperands().take_back(2),
             [&](Value operand) {
               return isVisiblyNegative(operand, depth + 1);
             });
}

bool mlir::layout::detail::isVisiblyReversed(Value memref) {
  auto isNegative = [](int64_t field) {
    return ShapedType::isStatic(field) && field < 0;
  };
  for (unsigned depth = 0; depth < limits::depth; ++depth) {
    auto type = dyn_cast<MemRefType>(memref.getType());
    if (auto own = type ? dyn_cast<LayoutAttr>(type.getLayout()) : nullptr)
      return !own.getValue().isOrdinary();
    if (!type || !type.isStrided() || type.getLayout().isIdentity())
      return false;
    auto [strides, offset] = type.getStridesAndOffset();
    if (isNegative(offset) || llvm::any_of(strides, isNegative))
      return true;
    Operation *op = memref.getDefiningOp();
    if (auto view = dyn_cast_if_present<OffsetSizeAndStrideOpInterface>(op);
        view && (llvm::any_of(view.getStaticStrides(), isNegative) ||
                 llvm::any_of(view.getStrides(), [](Value step) {
                   return isVisiblyNegative(step);
                 })))
      return true;
    if (!isa_and_present<memref::SubViewOp, memref::CastOp,
                         memref::MemorySpaceCastOp, memref::AssumeAlignmentOp,
                         memref::ExpandShapeOp, memref::CollapseShapeOp,
                         memref::TransposeOp>(op))
      return false;
    memref = op->getOperand(0);
  }
  return false;
}

static bool makesOrdinary(MakeOp op,
                          const OrdinaryLayouts::MayBeSigned &mayBeSigned) {
  TupleAttr offset = op.getOffsetAttr();
  if (!op.getStride().getMarks().empty() ||
      (offset && (!offset.getMarks().empty() || offset.getValue().depth() > 1)))
    return false;
  auto count = [](TupleAttr tuple) {
    return tuple
               ? llvm::count(tuple.getValue().getEntries(), TupleAttr::dynamic)
               : 0;
  };
  auto isCount = [&](Value operand) {
    return mayBeSigned && !isVisiblyNegative(operand) &&
           (op.getUnchecked() || !mayBeSigned(operand));
  };
  return llvm::all_of(op.getLeaves().take_front(count(offset)), isCount) &&
         llvm::all_of(op.getLeaves().take_back(count(op.getStride())), isCount);
}

bool OrdinaryLayouts::contains(Value layout) {
  bool trustsOperands = findSources != nullptr;
  size_t searchLimit = trustsOperands ? limits::entries : limits::depth;
  llvm::SmallSetVector<Value, 8> found;
  found.insert(layout);
  for (size_t k = 0; k < found.size(); ++k) {
    Value value = found[k];
    Operation *op = value.getDefiningOp();
    if (!isa<LayoutType>(value.getType()) || known.contains(value))
      continue;
    bool isFine = k < searchLimit && !isa_and_present<IdentityLayoutOp>(op);
    if (LayoutAttr constant; matchPattern(value, m_Constant(&constant))) {
      isFine &= constant.getValue().isOrdinary();
    } else if (auto make = dyn_cast_if_present<MakeOp>(op)) {
      isFine &= makesOrdinary(make, mayBeSigned);
    } else if (auto view = dyn_cast_if_present<FromMemRefOp>(op)) {
      isFine &= view.getMemref().getType().getLayout().isIdentity() ||
                (trustsOperands && !view.getAnySign() &&
                 !mayBeSigned(view.getMemref()));
    } else if (isa_and_present<AlgebraOpInterface>(op)) {
      found.insert_range(op->getOperands());
    } else {
      SmallVector<Value> sources =
          findSources ? findSources(value) : SmallVector<Value>();
      isFine &= !sources.empty();
      found.insert_range(sources);
    }
    if (!isFine)
      return false;
  }
  known.insert_range(found);
  return true;
}
