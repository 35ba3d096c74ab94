//===- Acceptance.cpp - What the pipeline takes, and what it leaves -------===//

#include "Dialect/Analysis/Integers/Subviews.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/Views/AccessRewrites.h"
#include "Dialect/Views/MappedMemRefs.h"
#include "Dialect/Views/ViewLowering.h"
#include "Pipelines/Lowering/MatrixOps.h"
#include "Pipelines/Passes.h"
#include "layout/Dialect/IR/LayoutDialect.h"
#include "mlir/Conversion/ConvertToLLVM/ToLLVMInterface.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/Linalg/IR/LinalgInterfaces.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/NVGPU/IR/NVGPUDialect.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Target/LLVMIR/LLVMTranslationInterface.h"
#include "llvm/ADT/TypeSwitch.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_LOWERMEMREFLAYOUTSPASS
#define GEN_PASS_DEF_ACCEPTINPUTPASS
#define GEN_PASS_DEF_REFUSELEFTOVERSPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout::detail;

static StringRef dialectOf(Operation *op) {
  return op->getName().getDialectNamespace();
}

static WalkResult refuse(Operation *op, const Twine &why) {
  emitError(op->getLoc()) << "'" << op->getName() << "' " << why;
  return WalkResult::interrupt();
}

//===----------------------------------------------------------------------===//
// Before
//===----------------------------------------------------------------------===//

/// Why `type` has no form in LLVM, or an empty string.
static StringRef findObjection(Type type, bool isInKernel) {
  if (isa<TensorType>(type))
    return "bufferize first";
  if (isa<TupleType, NoneType, FloatTF32Type>(getElementTypeOrSelf(type)))
    return "LLVM has no such type";
  if (auto vector = dyn_cast<VectorType>(type);
      vector && vector.isScalable() && isInKernel)
    return "a GPU has no scalable vectors";
  if (getElementTypeOrSelf(type).isF80() && isInKernel)
    return "a GPU has no such type";
  auto memref = dyn_cast<BaseMemRefType>(type);
  if (!memref)
    return "";
  if (memref.hasRank() && !cast<MemRefType>(memref).isStrided())
    return "its map is neither strided nor a layout; run --normalize-memrefs";
  if (Attribute space = memref.getMemorySpace();
      space && !isa<IntegerAttr, gpu::AddressSpaceAttr>(space))
    return "its memory space is unknown";
  return findObjection(memref.getElementType(), isInKernel);
}

static WalkResult checkTypes(Operation *op) {
  SmallVector<Type> types(op->getResultTypes());
  if (auto function = dyn_cast<FunctionOpInterface>(op)) {
    llvm::append_range(types, function.getArgumentTypes());
    // A result comes from an op, which is the better one to name.
    if (function.isExternal())
      llvm::append_range(types, function.getResultTypes());
  } else if (auto global = dyn_cast<memref::GlobalOp>(op)) {
    types.push_back(global.getType());
  }
  for (Type type : types) {
    StringRef objection =
        findObjection(type, isInKernel(op) || isa<gpu::GPUFuncOp>(op));
    if (objection.empty())
      continue;
    emitError(op->getLoc()) << "'" << op->getName() << "' has the type " << type
                            << ", which cannot be lowered: " << objection;
    return WalkResult::interrupt();
  }
  return WalkResult::advance();
}

/// Other dialects are lowered if they tell upstream's conversion how.
static bool hasLowering(Operation *op) {
  return llvm::is_contained<StringRef>({"affine", "builtin", "gpu", "layout",
                                        "linalg", "llvm", "nvgpu", "nvvm",
                                        "scf"},
                                       dialectOf(op)) ||
         isa_and_present<ConvertToLLVMPatternInterface,
                         LLVMTranslationDialectInterface>(op->getDialect());
}

/// Why upstream's conversions would crash on `op`, give invalid IR, or lose
/// part of its meaning. It is empty if they do not.
static StringRef findTrouble(Operation *op) {
  auto elementOf = [&](unsigned k) {
    return getElementTypeOrSelf(op->getOperand(k));
  };
  auto ifTrue = [](bool holds, StringRef why) { return holds ? why : ""; };
  return TypeSwitch<Operation *, StringRef>(op)
      .Case([&](arith::TruncFOp own) {
        return ifTrue(own.getRoundingmode().value_or(
                          arith::RoundingMode::to_nearest_even) !=
                          arith::RoundingMode::to_nearest_even,
                      "is only lowered with the rounding mode to_nearest_even");
      })
      .Case<memref::AtomicRMWOp, memref::GenericAtomicRMWOp>([&](auto own) {
        Type type = own.getResult().getType();
        if (isa<memref::GenericAtomicRMWOp>(op) && !type.isIntOrIndex())
          return StringRef("is only lowered for integers");
        return ifTrue(type.isInteger() &&
                          !llvm::is_contained({8, 16, 32, 64},
                                              type.getIntOrFloatBitWidth()),
                      "is only lowered for 8, 16, 32 or 64 bits");
      })
      .Case([&](memref::CopyOp own) {
        return ifTrue(
            isInKernel(op) &&
                !llvm::all_of(op->getOperandTypes(), llvm::IsaPred<MemRefType>),
            "needs ranked memrefs in a kernel");
      })
      .Case([&](gpu::MemsetOp own) {
        Type type = own.getValue().getType();
        return ifTrue(
            !type.isIntOrFloat() ||
                !llvm::is_contained({16, 32}, type.getIntOrFloatBitWidth()),
            "is only lowered for elements of 16 or 32 bits");
      })
      .Case([&](gpu::AllReduceOp own) {
        return ifTrue(!own.getOp() && !own.getBody().hasOneBlock(),
                      "is only lowered with a body of one block");
      })
      .Case([&](nvgpu::LdMatrixOp) {
        return ifTrue(elementOf(0).isFloat(8),
                      "is not lowered for 8-bit floats; load them as i8");
      })
      .Case([&](FunctionOpInterface function) {
        auto isOpaque = [](Type type) {
          return isa<nvgpu::NVGPUDialect>(type.getDialect()) &&
                 !isa<nvgpu::TensorMapDescriptorType>(type);
        };
        if (auto kernel = dyn_cast<gpu::GPUFuncOp>(op))
          for (auto size :
               {kernel.getKnownBlockSize(), kernel.getKnownGridSize()})
            if (size && *llvm::min_element(*size) < 0)
              return StringRef("has a known size that is negative");
        // One that takes a layout is inlined, or refused for that.
        if (llvm::any_of(function.getArgumentTypes(),
                         llvm::IsaPred<layout::LayoutType>))
          return StringRef();
        return ifTrue(
            llvm::any_of(function.getArgumentTypes(), isOpaque) ||
                llvm::any_of(function.getResultTypes(), isOpaque),
            "passes an nvgpu type other than a tensor map; run --inline");
      })
      .Default(findMatrixTrouble);
}

static WalkResult checkOp(Operation *op) {
  if (checkTypes(op).wasInterrupted())
    return WalkResult::interrupt();
  if (!hasLowering(op))
    return refuse(op, "is from a dialect that this pipeline does not lower");
  if (StringRef trouble = findTrouble(op); !trouble.empty())
    return refuse(op, trouble);
  if (!isInKernel(op))
    return WalkResult::advance();
  if (isa<vector::PrintOp>(op))
    return refuse(op, "only works on the host; use gpu.printf");
  if (isa<gpu::LaunchOp, gpu::LaunchFuncOp, gpu::AllocOp, gpu::DeallocOp,
          gpu::MemcpyOp, gpu::MemsetOp, gpu::WaitOp, gpu::HostRegisterOp,
          gpu::HostUnregisterOp>(op))
    return refuse(op, "only works on the host");
  if (isa<gpu::WarpExecuteOnLane0Op>(op))
    return refuse(op, "must be distributed first");
  return WalkResult::advance();
}

//===----------------------------------------------------------------------===//
// After
//===----------------------------------------------------------------------===//

static bool isLowered(Operation *op) {
  if (auto call = dyn_cast<LLVM::CallIntrinsicOp>(op);
      call && call.getIntrin().starts_with("llvm.nvvm."))
    return isInKernel(op);
  if (isa<ModuleOp, gpu::GPUModuleOp, gpu::BinaryOp, gpu::LaunchFuncOp>(op) ||
      dialectOf(op) == "llvm")
    return true;
  if (dialectOf(op) == "nvvm")
    return isInKernel(op);
  return !llvm::is_contained({"builtin", "gpu"}, dialectOf(op)) &&
         op->getDialect() &&
         isa<LLVMTranslationDialectInterface>(op->getDialect());
}

static void refuseLeftover(Operation *op) {
  if (auto mask = dyn_cast<vector::MaskOp>(op); mask && !mask.isEmpty())
    op = mask.getMaskableOp();
  auto call = dyn_cast<LLVM::CallIntrinsicOp>(op);
  if (call && call.getIntrin().starts_with("llvm.nvvm.mma.")) {
    emitError(op->getLoc()) << "only a kernel can use the tensor cores";
    return;
  }
  InFlightDiagnostic error =
      emitError(op->getLoc())
      << "'" << (call ? call.getIntrin() : op->getName().getStringRef())
      << "' ";
  if (!isInKernel(op) &&
      (call || llvm::is_contained({"gpu", "nvgpu", "nvvm"}, dialectOf(op))))
    error << "cannot be lowered outside a kernel";
  else
    error << "cannot be lowered";
  TypeRange types = op->getNumOperands() ? TypeRange(op->getOperands())
                                         : TypeRange(op->getResults());
  if (!types.empty())
    error << ", for " << types.front();
}

namespace {
struct LowerMemRefLayoutsPass
    : layout::detail::impl::LowerMemRefLayoutsPassBase<LowerMemRefLayoutsPass> {
  void runOnOperation() override {
    replaceMapsByLayouts(getOperation());
    if (failed(lowerMemRefLayouts(getOperation())))
      signalPassFailure();
  }
};

struct AcceptInputPass
    : layout::detail::impl::AcceptInputPassBase<AcceptInputPass> {
  void runOnOperation() override {
    ModuleOp module = getOperation();
    module.walk<WalkOrder::PreOrder>([](Operation *op) {
      if (dialectOf(op) != "transform")
        return WalkResult::advance();
      op->dropAllUses();
      op->erase();
      return WalkResult::skip();
    });
    respellMisreadSubviews(module);
    if (module.walk<WalkOrder::PreOrder>(checkOp).wasInterrupted() ||
        module
            .walk([](linalg::LinalgOp op) {
              return WalkResult(lowerLoopNest(op));
            })
            .wasInterrupted())
      signalPassFailure();
  }
};

struct RefuseLeftoversPass
    : layout::detail::impl::RefuseLeftoversPassBase<RefuseLeftoversPass> {
  void runOnOperation() override {
    // A cast stands beside the op that was not lowered, so it is named last.
    Operation *cast = nullptr, *leftover = nullptr;
    getOperation().walk<WalkOrder::PreOrder>([&](Operation *op) {
      Operation *&first = isa<UnrealizedConversionCastOp>(op) ? cast : leftover;
      if (!first && !isLowered(op))
        first = op;
    });
    if (!cast && !leftover)
      return markAllAnalysesPreserved();
    refuseLeftover(leftover ? leftover : cast);
    signalPassFailure();
  }
};
} // namespace
