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

/// Why `target` cannot be rewritten alone, or an empty string.
using FindObstacle = StringRef (*)(Operation *target);

static StringRef findOpenness(Operation *target) {
  return target->hasTrait<OpTrait::IsIsolatedFromAbove>()
             ? ""
             : "needs a function or a module";
}

static bool hasLayout(TypeRange types) {
  return llvm::any_of(types, [](Type type) {
    auto memref = dyn_cast<MemRefType>(type);
    return isAlgebraType(type) ||
           (memref && isa<LayoutAttr>(memref.getLayout()));
  });
}

/// The lowering changes such types, and other code would still expect them.
static StringRef findSharedLayout(Operation *target) {
  if (isa<ModuleOp>(target) || !findOpenness(target).empty())
    return findOpenness(target);
  bool isFunction = isa<FunctionOpInterface>(target);
  WalkResult found = target->walk([&](Operation *op) {
    auto function = dyn_cast<FunctionOpInterface>(op);
    return WalkResult(failure(
        function
            ? hasLayout(function.getArgumentTypes()) ||
                  hasLayout(function.getResultTypes())
            : isFunction && isa<SymbolUserOpInterface, CallOpInterface>(op) &&
                  (hasLayout(op->getOperandTypes()) ||
                   hasLayout(op->getResultTypes()))));
  });
  return found.wasInterrupted() ? "cannot lower this alone, since a signature "
                                  "or a global has a layout; lower the module"
                                : "";
}

/// The outermost op that rewriting `target` may change.
static Operation *findReach(Operation *target) {
  while (!findOpenness(target).empty() && target->getParentOp())
    target = target->getParentOp();
  return target;
}

static DiagnosedSilenceableFailure
rewriteEach(Operation *transformOp, transform::TransformState &state,
            FindObstacle findObstacle,
            function_ref<LogicalResult(Operation *)> rewrite) {
  auto getTargets = [&] {
    return llvm::to_vector(state.getPayloadOps(transformOp->getOperand(0)));
  };
  for (Operation *target : getTargets()) {
    StringRef obstacle = findObstacle(target);
    if (obstacle.empty())
      continue;
    DiagnosedSilenceableFailure refusal =
        emitSilenceableFailure(transformOp->getLoc())
        << transformOp->getName() << ' ' << obstacle;
    refusal.attachNote(target->getLoc()) << "this is the target";
    return refusal;
  }
  // Rewriting one target may erase another.
  SmallPtrSet<Operation *, 4> done;
  for (Operation *target : getTargets()) {
    if (!done.insert(target).second ||
        !llvm::is_contained(state.getPayloadOps(transformOp->getOperand(0)),
                            target))
      continue;
    HandleKeeper keeper(state, findReach(target));
    if (failed(rewrite(target)))
      return DiagnosedSilenceableFailure::definiteFailure();
  }
  return DiagnosedSilenceableFailure::success();
}

DiagnosedSilenceableFailure
transform::LayoutRaiseOp::apply(TransformRewriter &, TransformResults &,
                                TransformState &state) {
  return rewriteEach(*this, state, findOpenness, [&](Operation *target) {
    raiseToLayouts(target,
                   {getRemarks(), /*flattensAll=*/false, getVerifies()});
    return success();
  });
}

DiagnosedSilenceableFailure transform::LayoutAssignSwizzlesOp::apply(
    TransformRewriter &, TransformResults &, TransformState &state) {
  return rewriteEach(
      *this, state, [](Operation *) { return StringRef(); },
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
