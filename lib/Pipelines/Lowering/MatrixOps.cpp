//===- MatrixOps.cpp - Upstream's tensor core ops -------------------------===//

#include "Pipelines/Lowering/MatrixOps.h"
#include "Algebra/Values/Failure.h"
#include "Conversion/WarpInstructions.h"
#include "Dialect/IR/Accesses.h"
#include "Pipelines/Passes.h"
#include "mlir/Conversion/GPUToNVVM/GPUToNVVMPass.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/LLVMIR/NVVMDialect.h"
#include "mlir/Dialect/NVGPU/IR/NVGPUDialect.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "llvm/IR/Intrinsics.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_LOWERMATRIXOPSPASS
#define GEN_PASS_DEF_MENDMATRIXLOADSPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

using Kind = gpu::MMAElementwiseOp;
using Values = SmallVector<Value>;

//===----------------------------------------------------------------------===//
// What has an instruction
//===----------------------------------------------------------------------===//

static bool isOneOf(ArrayRef<int64_t> shape,
                    ArrayRef<SmallVector<int64_t, 3>> shapes) {
  return llvm::is_contained(shapes, shape);
}

static bool isFragment(gpu::MMAMatrixType type) {
  Type element = type.getElementType();
  SmallVector<int64_t, 2> shape(type.getShape());
  if (type.getOperand() == "COp")
    return element.isF64() ? isOneOf(shape, {{8, 8}})
                           : !element.isInteger(8) &&
                                 isOneOf(shape, {{16, 16}, {32, 8}, {8, 32}});
  if (type.getOperand() == "BOp")
    std::swap(shape[0], shape[1]);
  return element.isF64()   ? isOneOf(shape, {{8, 4}})
         : element.isF32() ? isOneOf(shape, {{16, 8}})
                           : !element.isInteger(32) &&
                                 isOneOf(shape, {{16, 16}, {32, 16}, {8, 16}});
}

static StringRef findTrouble(gpu::SubgroupMmaElementwiseOp op) {
  Kind kind = op.getOpType();
  bool isUnary =
      llvm::is_contained({Kind::NEGATEF, Kind::NEGATES, Kind::EXTF}, kind);
  if (op->getNumOperands() != (isUnary ? 1 : 2))
    return isUnary ? "needs one operand" : "needs two operands";
  auto type = cast<gpu::MMAMatrixType>(op->getOperand(0).getType());
  if (!isFragment(type))
    return "has a matrix that is no fragment of wmma";
  if (kind == Kind::EXTF)
    return type.getOperand() == "COp" && type.getElementType().isF16() &&
                   op.getType() == gpu::MMAMatrixType::get(
                                       type.getShape(),
                                       Float32Type::get(op.getContext()), "COp")
               ? ""
               : "can only extend an accumulator from f16 to f32";
  if (type != op.getType())
    return "needs one type for its operands and its result";
  return type.getElementType().isFloat() == stringifyEnum(kind).ends_with("f")
             ? ""
             : "mixes up floats and integers";
}

/// Whether upstream has no lowering for its type and shape.
static bool needsIntrinsic(nvgpu::MmaSyncOp op) {
  Type element = op.getMatrixA().getType().getElementType();
  return element.isBF16() ||
         (element.isF64() && op.getMmaShapeAsArray()[0] == 16);
}

StringRef mlir::layout::detail::findMatrixTrouble(Operation *op) {
  if (auto elementwise = dyn_cast<gpu::SubgroupMmaElementwiseOp>(op))
    return findTrouble(elementwise);
  if (auto sparse = dyn_cast<nvgpu::MmaSparseSyncOp>(op))
    return sparse.getMatrixA().getType().getElementType().isBF16()
               ? "is not lowered for bf16; use nvvm.mma.sp.sync"
               : "";
  auto mma = dyn_cast<nvgpu::MmaSyncOp>(op);
  Type element = mma ? mma.getMatrixA().getType().getElementType() : nullptr;
  if (mma && element.isF32() && !mma.getTf32Enabled())
    return "needs tf32Enabled for f32, which the tensor cores round";
  if (!mma || !needsIntrinsic(mma))
    return "";
  Type sum = mma.getMatrixC().getType().getElementType();
  if (mma.getMatrixB().getType().getElementType() != element ||
      mma.getType() != mma.getMatrixC().getType() ||
      (element.isBF16() ? !sum.isF32() : sum != element))
    return "needs operands of one type, and an accumulator of f32 for bf16 or "
           "of f64 for f64";
  std::array<int64_t, 3> shape = mma.getMmaShapeAsArray();
  return isOneOf(shape, {{16, 8, 8}, {16, 8, 16}}) ||
                 (element.isF64() && isOneOf(shape, {{16, 8, 4}}))
             ? ""
             : "has a shape that no mma.sync has for its type";
}

//===----------------------------------------------------------------------===//
// nvgpu.mma.sync
//===----------------------------------------------------------------------===//

static void lowerProduct(nvgpu::MmaSyncOp op) {
  IRRewriter builder(op);
  Location loc = op.getLoc();
  Type element = op.getMatrixA().getType().getElementType(),
       sum = op.getType().getElementType();
  Values operands;
  for (Value factor : {op.getMatrixA(), op.getMatrixB()})
    operands.append(pack(builder, loc, splitVector(builder, loc, factor),
                         element.isF64() ? element : builder.getI32Type()));
  Values sums = splitVector(builder, loc, op.getMatrixC());
  operands.append(sums);
  auto [m, n, k] = op.getMmaShapeAsArray();
  auto call = LLVM::CallIntrinsicOp::create(
      builder, loc, makeStructure(ValueRange(sums).getTypes()),
      builder.getStringAttr(
          text("llvm.nvvm.mma.m", m, 'n', n, 'k', k, ".row.col.", element)),
      operands);
  builder.replaceOpWithNewOp<vector::FromElementsOp>(
      op, op.getType(), unpack(builder, loc, call.getResult(0), sum));
}

//===----------------------------------------------------------------------===//
// gpu.subgroup_mma_elementwise
//===----------------------------------------------------------------------===//

static Values getRegisters(ImplicitLocOpBuilder &builder, Value matrix) {
  Type type = convertMMAToLLVMType(cast<gpu::MMAMatrixType>(matrix.getType()));
  Value all =
      UnrealizedConversionCastOp::create(builder, type, matrix).getResult(0);
  auto structure = dyn_cast<LLVM::LLVMStructType>(type);
  if (!structure)
    return {all};
  return llvm::map_to_vector(
      llvm::seq<int64_t>(structure.getBody().size()), [&](int64_t k) -> Value {
        return LLVM::ExtractValueOp::create(builder, all, k);
      });
}

static Value joinRegisters(ImplicitLocOpBuilder &builder, ValueRange registers,
                           gpu::MMAMatrixType type) {
  Value all = registers.front();
  if (Type own = convertMMAToLLVMType(type); isa<LLVM::LLVMStructType>(own)) {
    all = LLVM::PoisonOp::create(builder, own);
    for (auto [k, value] : llvm::enumerate(registers))
      all = LLVM::InsertValueOp::create(builder, all, value,
                                        ArrayRef<int64_t>{int64_t(k)});
  }
  return UnrealizedConversionCastOp::create(builder, type, all).getResult(0);
}

static Value compute(ImplicitLocOpBuilder &builder, Kind kind, Value a,
                     Value b) {
  using namespace arith;
  switch (kind) {
  case Kind::ADDF:
    return AddFOp::create(builder, a, b);
  case Kind::SUBF:
    return SubFOp::create(builder, a, b);
  case Kind::MULF:
    return MulFOp::create(builder, a, b);
  case Kind::DIVF:
    return DivFOp::create(builder, a, b);
  case Kind::MAXF:
    return MaximumFOp::create(builder, a, b);
  case Kind::MINF:
    return MinimumFOp::create(builder, a, b);
  case Kind::NEGATEF:
    return NegFOp::create(builder, a);
  case Kind::ADDI:
    return AddIOp::create(builder, a, b);
  case Kind::SUBI:
    return SubIOp::create(builder, a, b);
  case Kind::MULI:
    return MulIOp::create(builder, a, b);
  case Kind::DIVS:
    return DivSIOp::create(builder, a, b);
  case Kind::DIVU:
    return DivUIOp::create(builder, a, b);
  default:
    return SubIOp::create(
        builder,
        arith::ConstantOp::create(builder, builder.getZeroAttr(a.getType())),
        a);
  }
}

/// PTX does not say which lane has which element, and the two types of
/// accumulator may differ in that. So `0 * 0 + C`, of an f16 accumulator whose
/// elements hold their own numbers, tells where to fetch each f32 element from.
/// Passing the values themselves could lose a subnormal, or the sign of a zero.
static Values extend(ImplicitLocOpBuilder &builder, ValueRange registers,
                     ArrayRef<int64_t> shape) {
  using namespace arith;
  constexpr int64_t perLane = 8, factorRegisters = 16;
  Type word = builder.getI32Type(), half = builder.getF16Type(),
       single = builder.getF32Type(), pair = registers.front().getType();
  auto constant = [&](int64_t value) -> Value {
    return ConstantIntOp::create(builder, value, 32);
  };
  Value lane = IndexCastUIOp::create(
      builder, word, gpu::LaneIdOp::create(builder, IntegerAttr()));
  Value first = MulIOp::create(builder, lane, constant(perLane));
  Values numbers,
      operands(factorRegisters,
               arith::ConstantOp::create(builder, builder.getZeroAttr(pair)));
  for (int64_t k = 0; k < perLane; ++k)
    numbers.push_back(UIToFPOp::create(
        builder, half, AddIOp::create(builder, first, constant(k))));
  operands.append(pack(builder, builder.getLoc(), numbers, pair));
  auto call = LLVM::CallIntrinsicOp::create(
      builder, makeStructure(SmallVector<Type>(perLane, single)),
      builder.getStringAttr(text("llvm.nvvm.wmma.m", shape[0], 'n', shape[1],
                                 "k16.mma.row.row.f32.f16")),
      operands);

  Values results;
  for (Value source :
       unpack(builder, builder.getLoc(), call.getResult(0), single)) {
    Value number = FPToUIOp::create(builder, word, source), found;
    Value owner = DivUIOp::create(builder, number, constant(perLane)),
          slot = RemUIOp::create(builder, number, constant(perLane));
    int64_t k = 0;
    for (Value own : registers) {
      Value bits = LLVM::BitcastOp::create(builder, word, own);
      Value fetched = gpu::ShuffleOp::create(builder, bits, owner, constant(32),
                                             gpu::ShuffleMode::IDX)
                          .getShuffleResult();
      for (Value element : unpack(builder, builder.getLoc(), fetched, half)) {
        Value isWanted =
            CmpIOp::create(builder, CmpIPredicate::eq, slot, constant(k++));
        found = found ? SelectOp::create(builder, isWanted, element, found)
                      : element;
      }
    }
    results.push_back(ExtFOp::create(builder, single, found));
  }
  return results;
}

static void lowerElementwise(gpu::SubgroupMmaElementwiseOp op) {
  ImplicitLocOpBuilder builder(op.getLoc(), op);
  Values results = getRegisters(builder, op->getOperand(0));
  if (op.getOpType() == Kind::EXTF) {
    results = extend(builder, results, op.getType().getShape());
  } else {
    // An `i32` register may hold four bytes, or a tf32.
    Type element = op.getType().getElementType(),
         stored = results.front().getType();
    Type type = element.isInteger(8) ? VectorType::get(4, builder.getI8Type())
                : element.isF32()    ? element
                                     : stored;
    auto convert = [&](Value value, Type to) {
      return builder.createOrFold<LLVM::BitcastOp>(to, value);
    };
    Values seconds = getRegisters(builder, op->getOperands().back());
    for (auto [own, second] : llvm::zip_equal(results, seconds)) {
      Value first = convert(own, type);
      own = convert(
          compute(builder, op.getOpType(), first, convert(second, type)),
          stored);
    }
  }
  op.replaceAllUsesWith(joinRegisters(builder, results, op.getType()));
  op.erase();
}

static void mendLoad(NVVM::WMMALoadOp op) {
  auto type = dyn_cast<LLVM::LLVMStructType>(op.getType());
  if (!type || type.getBody().size() != 1)
    return;
  IRRewriter builder(op);
  llvm::Intrinsic::ID id = NVVM::WMMALoadOp::getIntrinsicID(
      op.getM(), op.getN(), op.getK(), op.getLayout(), op.getEltype(),
      op.getFrag());
  auto call = LLVM::CallIntrinsicOp::create(
      builder, op.getLoc(), type.getBody().front(),
      builder.getStringAttr(llvm::Intrinsic::getBaseName(id)),
      op->getOperands());
  builder.replaceOpWithNewOp<LLVM::InsertValueOp>(
      op, LLVM::PoisonOp::create(builder, op.getLoc(), type), call.getResult(0),
      ArrayRef<int64_t>{0});
}

namespace {
struct MendMatrixLoadsPass
    : layout::detail::impl::MendMatrixLoadsPassBase<MendMatrixLoadsPass> {
  void runOnOperation() override { getOperation().walk(mendLoad); }
};

struct LowerMatrixOpsPass
    : layout::detail::impl::LowerMatrixOpsPassBase<LowerMatrixOpsPass> {
  void runOnOperation() override {
    getOperation().walk([](Operation *op) {
      if (!findMatrixTrouble(op).empty() || !isInKernel(op))
        return;
      if (auto elementwise = dyn_cast<gpu::SubgroupMmaElementwiseOp>(op))
        lowerElementwise(elementwise);
      else if (auto mma = dyn_cast<nvgpu::MmaSyncOp>(op);
               mma && needsIntrinsic(mma))
        lowerProduct(mma);
    });
  }
};
} // namespace
