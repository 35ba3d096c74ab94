//===- TransformOps.cpp - Our passes as transform ops ---------------------===//

#include "Conversion/LayoutToArith.h"
#include "Conversion/WarpInstructions.h"
#include "Dialect/IR/AlgebraCalls.h"
#include "Dialect/Raising/Raising.h"
#include "Dialect/Views/ViewLowering.h"
#include "Dialect/Warps/SwizzleAssignment.h"
#include "TransformOps/HandleKeeper.h"
#include "layout/TransformOps/Extension.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlow.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/NVVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/NVGPU/IR/NVGPUDialect.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/Transform/IR/TransformDialect.h"
#include "mlir/Dialect/UB/IR/UBOps.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/Interfaces/FunctionInterfaces.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

#define GET_OP_CLASSES
#include "TransformOps/TransformOps.h.inc"
#define GET_OP_CLASSES
#include "TransformOps/TransformOps.cpp.inc"

namespace {
/// Why a target cannot be rewritten alone, and the op that shows it.
struct Obstacle {
  StringRef why;
  Operation *op;
};
} // namespace
using FindObstacle = std::optional<Obstacle> (*)(Operation *target);

static std::optional<Obstacle> findOpenness(Operation *target) {
  if (target->hasTrait<OpTrait::IsIsolatedFromAbove>())
    return std::nullopt;
  return Obstacle{"needs a function or a module", target};
}

/// Whether the lowering changes one of these.
static bool areLowered(TypeRange types) {
  return llvm::any_of(types, [](Type type) {
    return type
        .walk(
            [](LayoutAttr) { return WalkResult::interrupt(); },
            [](Type part) { return WalkResult(failure(isAlgebraType(part))); })
        .wasInterrupted();
  });
}

/// Code outside `target` would still expect the old types.
static std::optional<Obstacle> findSharedLayout(Operation *target) {
  std::optional<Obstacle> found = findOpenness(target);
  if (found || isa<ModuleOp>(target))
    return found;
  bool hasOwnSymbols = target->hasTrait<OpTrait::SymbolTable>();
  target->walk([&](Operation *op) {
    auto function = dyn_cast<FunctionOpInterface>(op);
    bool isShared = function ? (!hasOwnSymbols || !function.isPrivate()) &&
                                   (areLowered(function.getArgumentTypes()) ||
                                    areLowered(function.getResultTypes()))
                             : !hasOwnSymbols &&
                                   isa<SymbolUserOpInterface, CallOpInterface,
                                       gpu::LaunchFuncOp>(op) &&
                                   (areLowered(op->getOperandTypes()) ||
                                    areLowered(op->getResultTypes()));
    if (isShared && !found)
      found = {"cannot lower this alone, since it shares a layout or a tensor "
               "map with other code; lower the module",
               op};
  });
  return found;
}

/// The outermost op that rewriting `target` may change.
static Operation *findReach(Operation *target) {
  while (findOpenness(target) && target->getParentOp())
    target = target->getParentOp();
  return target;
}

static DiagnosedSilenceableFailure
rewriteEach(Operation *transformOp, transform::TransformState &state,
            FindObstacle findObstacle,
            function_ref<LogicalResult(Operation *)> rewrite) {
  auto getTargets = [&] {
    return state.getPayloadOps(transformOp->getOperand(0));
  };
  for (Operation *target : getTargets()) {
    std::optional<Obstacle> obstacle = findObstacle(target);
    if (!obstacle)
      continue;
    DiagnosedSilenceableFailure refusal =
        emitSilenceableFailure(transformOp->getLoc())
        << transformOp->getName() << ' ' << obstacle->why;
    refusal.attachNote(obstacle->op->getLoc()) << "because of this op";
    return refusal;
  }
  SmallPtrSet<Operation *, 4> done;
  for (Operation *target : llvm::to_vector(getTargets())) {
    // Rewriting one target may erase another.
    if (!done.insert(target).second ||
        !llvm::is_contained(getTargets(), target))
      continue;
    HandleKeeper keeper(state, findReach(target));
    LogicalResult rewritten = rewrite(target);
    if (failed(keeper.restore(transformOp)) || failed(rewritten))
      return DiagnosedSilenceableFailure::definiteFailure();
  }
  return DiagnosedSilenceableFailure::success();
}

DiagnosedSilenceableFailure
transform::LayoutRaiseOp::apply(TransformRewriter &, TransformResults &,
                                TransformState &state) {
  return rewriteEach(*this, state, findOpenness, [&](Operation *target) {
    raiseToLayouts(target, {getRemarks(), /*flattensAll=*/false, getVerify()});
    return success();
  });
}

DiagnosedSilenceableFailure transform::LayoutAssignSwizzlesOp::apply(
    TransformRewriter &, TransformResults &, TransformState &state) {
  return rewriteEach(
      *this, state, [](Operation *) { return std::optional<Obstacle>(); },
      [&](Operation *target) { return assignSwizzles(target, getRemarks()); });
}

DiagnosedSilenceableFailure
transform::LayoutLowerOp::apply(TransformRewriter &, TransformResults &,
                                TransformState &state) {
  return rewriteEach(*this, state, findSharedLayout, [&](Operation *target) {
    return lowerToArith(target,
                        {!getNoChecks(), getDebugChecks(), getRemarks()});
  });
}

namespace {
struct LayoutExtension : transform::TransformDialectExtension<LayoutExtension> {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(LayoutExtension)

  using Base::Base;

  void init() {
    declareGeneratedDialect<affine::AffineDialect>();
    declareGeneratedDialect<cf::ControlFlowDialect>();
    declareGeneratedDialect<gpu::GPUDialect>();
    declareGeneratedDialect<LayoutDialect>();
    declareGeneratedDialect<LLVM::LLVMDialect>();
    declareGeneratedDialect<memref::MemRefDialect>();
    declareGeneratedDialect<nvgpu::NVGPUDialect>();
    declareGeneratedDialect<NVVM::NVVMDialect>();
    declareGeneratedDialect<scf::SCFDialect>();
    declareGeneratedDialect<ub::UBDialect>();
    declareGeneratedDialect<vector::VectorDialect>();
    registerTransformOps<
#define GET_OP_LIST
#include "TransformOps/TransformOps.cpp.inc"
        >();
  }
};
} // namespace

void mlir::layout::registerTransformDialectExtension(
    DialectRegistry &registry) {
  insertViewDialects(registry);
  insertInstructionDialects(registry);
  registry.addExtensions<LayoutExtension>();
}
