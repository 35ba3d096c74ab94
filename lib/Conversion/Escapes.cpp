//===- Escapes.cpp - Layouts that would be needed at run time -------------===//

#include "Conversion/Escapes.h"
#include "Dialect/IR/Accesses.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static bool isFunctionBoundary(Operation *op) {
  return isa<FunctionOpInterface, CallOpInterface>(op) ||
         (op->hasTrait<OpTrait::ReturnLike>() &&
          isa<FunctionOpInterface>(op->getParentOp()));
}

static StringRef adviseOn(Operation *op, Type type) {
  if (isa<MorphismType>(type))
    return "a morphism must be constant; take layout.to_layout of it first";
  if (isa<gpu::GPUFuncOp, gpu::LaunchFuncOp>(op))
    return "pass the leaves to the kernel and rebuild the layout there with "
           "layout.make, or use gpu.launch";
  if (isFunctionBoundary(op))
    return "make the function private and give it a body, so that it is "
           "inlined, or pass the leaves and use layout.make";
  return "a layout can pass through private functions, arith.select, scf.if, "
         "scf.for and into gpu.launch; elsewhere pass its leaves, from "
         "layout.shape and layout.stride";
}

/// A type of `op` that has no form at run time and that lowering would not
/// remove, or null. Constants of other dialects would stay too.
static Type findSurvivor(Operation *op, const Evaluation &evaluation) {
  bool isRewritten =
      isa_and_present<LayoutDialect>(op->getDialect()) ||
      isa<arith::SelectOp, scf::IfOp, scf::ForOp>(op) ||
      (isa<scf::YieldOp>(op) && isa<scf::IfOp, scf::ForOp>(op->getParentOp()));
  SmallVector<Value> values(op->getOperands());
  llvm::append_range(values, op->getResults());
  for (Region &region : op->getRegions())
    for (Block &block : region)
      llvm::append_range(values, block.getArguments());
  for (Value value : values)
    if (isAlgebraType(value.getType()) &&
        !(isRewritten && evaluation.isKnown(value)))
      return value.getType();
  if (auto function = dyn_cast<FunctionOpInterface>(op))
    for (Type type : llvm::concat<const Type>(function.getArgumentTypes(),
                                              function.getResultTypes()))
      if (isAlgebraType(type))
        return type;
  return nullptr;
}

/// Whether the mistake was made before `op`, or by the op around it.
static bool onlyInherits(Operation *op, Type type,
                         const Evaluation &evaluation) {
  // A later block's argument is the fault of the branch to it.
  if (auto function = dyn_cast<FunctionOpInterface>(op))
    return llvm::none_of(function.getArgumentTypes(), isAlgebraType) &&
           llvm::none_of(function.getResultTypes(), isAlgebraType);
  if (isFunctionBoundary(op) || isa<gpu::LaunchFuncOp>(op) ||
      (op->hasTrait<OpTrait::IsTerminator>() && op->getNumSuccessors() == 0) ||
      (isa<scf::IfOp, scf::ForOp>(op) && isa<LayoutType>(type)))
    return true;
  return llvm::any_of(op->getOperands(), [&](Value value) {
    return isAlgebraType(value.getType()) && !evaluation.isKnown(value);
  });
}

static void refuse(Operation *op, Type type) {
  InFlightDiagnostic error = emitError(op->getLoc());
  if (auto function = dyn_cast<FunctionOpInterface>(op))
    error << "@" << function.getName() << " takes or returns";
  else
    error << "'" << op->getName() << "' needs";
  error << " a " << type << ", which has no form at run time; "
        << adviseOn(op, type);
}

LogicalResult
mlir::layout::detail::refuseEscapes(Operation *root,
                                    const Evaluation &evaluation) {
  std::optional<std::pair<Operation *, Type>> heir;
  bool hasRefused = false;
  root->walk<WalkOrder::PreOrder>([&](Operation *op) {
    Type type = findSurvivor(op, evaluation);
    if (!type)
      return;
    if (onlyInherits(op, type, evaluation)) {
      heir = heir.value_or(std::pair(op, type));
      return;
    }
    refuse(op, type);
    hasRefused = true;
  });
  if (heir && !hasRefused)
    refuse(heir->first, heir->second);
  return failure(hasRefused || heir);
}
