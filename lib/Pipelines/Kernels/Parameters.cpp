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

/// `type` with each integer as wide as one that PTX has.
static Type widen(Type type) {
  if (auto integer = dyn_cast<IntegerType>(type))
    return IntegerType::get(type.getContext(),
                            std::max(llvm::bit_ceil(integer.getWidth()), 8U));
  if (auto vector = dyn_cast<VectorType>(type))
    return vector.clone(widen(vector.getElementType()));
  if (auto array = dyn_cast<LLVM::LLVMArrayType>(type))
    return LLVM::LLVMArrayType::get(widen(array.getElementType()),
                                    array.getNumElements());
  auto structure = dyn_cast<LLVM::LLVMStructType>(type);
  if (!structure)
    return type;
  auto fields = llvm::map_to_vector(structure.getBody(), widen);
  return structure.getBody().equals(fields)
             ? type
             : LLVM::LLVMStructType::getLiteral(type.getContext(), fields,
                                                structure.isPacked());
}

/// Null if a parameter of `type` is passed as it is.
static Type findWiderType(Type type) {
  // LLVM passes a truth value as a byte by itself.
  return type.isInteger(1) || widen(type) == type ? nullptr : widen(type);
}

/// Applies `CastOp` to each part of `value` that differs from that of `type`.
template <typename CastOp>
static Value castParts(OpBuilder &builder, Location loc, Value value,
                       Type type) {
  if (value.getType() == type)
    return value;
  SmallVector<Type> parts;
  if (auto array = dyn_cast<LLVM::LLVMArrayType>(type))
    parts.assign(array.getNumElements(), array.getElementType());
  else if (auto structure = dyn_cast<LLVM::LLVMStructType>(type))
    llvm::append_range(parts, structure.getBody());
  else
    return CastOp::create(builder, loc, type, value);
  Value whole = LLVM::PoisonOp::create(builder, loc, type);
  for (auto [k, part] : llvm::enumerate(parts)) {
    Value own = LLVM::ExtractValueOp::create(builder, loc, value, int64_t(k));
    whole = LLVM::InsertValueOp::create(
        builder, loc, whole, castParts<CastOp>(builder, loc, own, part),
        ArrayRef<int64_t>{int64_t(k)});
  }
  return whole;
}

static void widenArguments(LLVM::LLVMFuncOp kernel) {
  if (!gpu::GPUDialect::isKernel(kernel) || kernel.isExternal())
    return;
  auto builder = OpBuilder::atBlockBegin(&kernel.front());
  for (BlockArgument argument : kernel.getArguments()) {
    Type own = argument.getType(), wider = findWiderType(own);
    if (!wider)
      continue;
    SmallVector<OpOperand *> uses(llvm::make_pointer_range(argument.getUses()));
    argument.setType(wider);
    Value cut =
        castParts<LLVM::TruncOp>(builder, argument.getLoc(), argument, own);
    for (OpOperand *use : uses)
      use->set(cut);
  }
  kernel.setFunctionType(LLVM::LLVMFunctionType::get(
      kernel.getFunctionType().getReturnType(),
      llvm::to_vector(kernel.front().getArgumentTypes())));
}

static void widenOperands(gpu::LaunchFuncOp launch) {
  OpBuilder builder(launch);
  for (OpOperand &use : launch.getKernelOperandsMutable())
    if (Type wider = findWiderType(use.get().getType()))
      use.set(
          castParts<LLVM::ZExtOp>(builder, launch.getLoc(), use.get(), wider));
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
