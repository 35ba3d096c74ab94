//===- Parameters.cpp - What a kernel can be given ------------------------===//

#include "Pipelines/Passes.h"
#include "mlir/Conversion/LLVMCommon/TypeConverter.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_CHECKBAREPOINTERSPASS
#define GEN_PASS_DEF_WIDENPARAMETERSPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Null unless `type` is an integer of a width that PTX lacks.
static Type findWiderType(Type type) {
  auto integer = dyn_cast<IntegerType>(type);
  // LLVM passes a truth value as a byte by itself.
  if (!integer || integer.getWidth() == 1)
    return nullptr;
  unsigned width = std::max(llvm::bit_ceil(integer.getWidth()), 8U);
  return width == integer.getWidth()
             ? nullptr
             : IntegerType::get(type.getContext(), width);
}

static void widenArguments(LLVM::LLVMFuncOp kernel) {
  if (!gpu::GPUDialect::isKernel(kernel) || kernel.isExternal())
    return;
  auto builder = OpBuilder::atBlockBegin(&kernel.front());
  for (BlockArgument argument : kernel.getArguments()) {
    Type own = argument.getType(), wider = findWiderType(own);
    if (!wider)
      continue;
    argument.setType(wider);
    auto cut = LLVM::TruncOp::create(builder, argument.getLoc(), own, argument);
    argument.replaceAllUsesExcept(cut, cut);
  }
  kernel.setFunctionType(LLVM::LLVMFunctionType::get(
      kernel.getFunctionType().getReturnType(),
      llvm::to_vector(kernel.front().getArgumentTypes())));
}

static void widenOperands(gpu::LaunchFuncOp launch) {
  OpBuilder builder(launch);
  for (OpOperand &use : launch.getKernelOperandsMutable())
    if (Type wider = findWiderType(use.get().getType()))
      use.set(LLVM::ZExtOp::create(builder, launch.getLoc(), wider, use.get()));
}

/// What a pointer alone would not tell of such a memref, or an empty string.
static StringRef findDynamicField(BaseMemRefType type) {
  if (LLVMTypeConverter::canConvertToBarePtr(type))
    return "";
  return type.hasStaticShape() ? "a dynamic stride or offset"
                               : "a dynamic size";
}

static WalkResult checkBarePointers(FunctionOpInterface function) {
  if (!function->getParentOfType<gpu::GPUModuleOp>())
    return WalkResult::advance();
  for (auto [k, type] : llvm::enumerate(function.getArgumentTypes())) {
    auto memref = dyn_cast<BaseMemRefType>(type);
    if (!memref || findDynamicField(memref).empty())
      continue;
    emitError(function.isExternal() ? function.getLoc()
                                    : function.getArgument(k).getLoc())
        << "argument " << k << " of @" << function.getName() << ", " << type
        << ", has " << findDynamicField(memref)
        << ", which one pointer cannot carry; make it static, or leave out "
           "bare-pointers";
    return WalkResult::interrupt();
  }
  return WalkResult::advance();
}

namespace {
struct WidenParametersPass
    : layout::detail::impl::WidenParametersPassBase<WidenParametersPass> {
  void runOnOperation() override {
    getOperation().walk(widenArguments);
    getOperation().walk(widenOperands);
  }
};

struct CheckBarePointersPass
    : layout::detail::impl::CheckBarePointersPassBase<CheckBarePointersPass> {
  void runOnOperation() override {
    if (getOperation().walk(checkBarePointers).wasInterrupted())
      signalPassFailure();
  }
};
} // namespace
