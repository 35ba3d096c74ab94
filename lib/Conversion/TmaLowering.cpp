//===- TmaLowering.cpp - Tensor maps and TMA copies -----------------------===//

#include "Conversion/TmaLowering.h"
#include "Conversion/Buffers.h"
#include "Conversion/WarpInstructions.h"
#include "Dialect/Emission/Rewriter.h"
#include "Dialect/IR/Accesses.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/NVGPU/IR/NVGPUDialect.h"
#include "mlir/Interfaces/LoopLikeInterface.h"
#include "llvm/ADT/StringExtras.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

//===----------------------------------------------------------------------===//
// On the host
//===----------------------------------------------------------------------===//

static Value reinterpret(ImplicitLocOpBuilder &builder, Type type,
                         Value value) {
  return UnrealizedConversionCastOp::create(builder, type, value).getResult(0);
}

/// The tensor with its last dimension contiguous, as upstream wants it. Its
/// lowering knows few floats, so the elements become unsigned integers.
static Value createTensor(ImplicitLocOpBuilder &builder, Value memref,
                          const MapPlan &plan, IndexEmitter &indices) {
  SmallVector<OpFoldResult> sizes, strides;
  for (const Entry &dimension : llvm::reverse(plan.dimensions)) {
    sizes.push_back(indices.emitIndex(dimension.extent));
    strides.push_back(indices.emitIndex(dimension.stride));
  }
  SmallVector<int64_t> unknown(sizes.size(), ShapedType::kDynamic);
  auto own = cast<MemRefType>(memref.getType());
  auto makeType = [&](Type element, Attribute space) {
    return MemRefType::get(unknown, element,
                           builder.getAttr<StridedLayoutAttr>(0, unknown),
                           space);
  };
  Type bits =
      builder.getIntegerType(own.getElementTypeBitWidth(), /*isSigned=*/false);
  Value buffer =
      advanceBuffer(builder, memref, indices.emitIndex(plan.offset),
                    indices.emitIndex(reachOf(plan.dimensions)), bits);
  Value tensor = memref::ReinterpretCastOp::create(
      builder, makeType(bits, own.getMemorySpace()), buffer,
      builder.getIndexAttr(0), sizes, strides);
  if (own.getMemorySpace())
    tensor =
        memref::MemorySpaceCastOp::create(builder, makeType(bits, {}), tensor);
  return memref::CastOp::create(builder, UnrankedMemRefType::get(bits, {}),
                                tensor);
}

static nvgpu::TensorMapDescriptorType makeDescriptorType(Builder &builder,
                                                         const Box &box) {
  using Kind = nvgpu::TensorMapSwizzleKind;
  uint64_t bytes = box.format.swizzleBytes;
  // Only the swizzle is lowered from the type. With one dimension, upstream
  // asks nothing of the rows.
  auto row = MemRefType::get(
      int64_t(box.sizes.front()), builder.getIntegerType(8 * box.format.bytes),
      AffineMap(), builder.getI64IntegerAttr(sharedSpace));
  return builder.getType<nvgpu::TensorMapDescriptorType>(
      row,
      bytes == 128  ? Kind::SWIZZLE_128B
      : bytes == 64 ? Kind::SWIZZLE_64B
      : bytes == 32 ? Kind::SWIZZLE_32B
                    : Kind::SWIZZLE_NONE,
      nvgpu::TensorMapL2PromoKind::L2PROMO_128B,
      nvgpu::TensorMapOOBKind::OOB_ZERO,
      nvgpu::TensorMapInterleaveKind::INTERLEAVE_NONE);
}

Value mlir::layout::detail::lowerTensorMap(TensorMapOp op, const MapPlan &plan,
                                           IndexEmitter &indices, bool checks) {
  ImplicitLocOpBuilder builder(op.getLoc(), op);
  auto constant = [&](uint64_t value) -> Value {
    return arith::ConstantIndexOp::create(builder, int64_t(value));
  };
  if (plan.overwritingStore)
    emitWarning(op.getLoc(),
                text("a TMA store writes whole chunks of 16 bytes, so it "
                     "overwrites what follows each row of this map, unless its "
                     "length is a multiple of ",
                     chunkBytes / plan.box.format.bytes,
                     " elements; if it is, say so with layout.assume"))
            .attachNote(plan.overwritingStore)
        << "the store is here";
  if (checks && !plan.isAligned)
    checkMultiple(
        op,
        memref::ExtractAlignedPointerAsIndexOp::create(builder, op.getMemref()),
        chunkBytes,
        "a tensor map begins at a multiple of 16 bytes, but the buffer "
        "does not");
  // Upstream passes the fields on the stack, which a loop would use up.
  Type pointer = builder.getType<LLVM::LLVMPointerType>();
  Value stack = LLVM::StackSaveOp::create(builder, pointer);
  Value map = nvgpu::TmaCreateDescriptorOp::create(
      builder, makeDescriptorType(builder, plan.box),
      createTensor(builder, op.getMemref(), plan, indices),
      llvm::map_to_vector(llvm::reverse(plan.box.sizes), constant));
  LLVM::StackRestoreOp::create(builder, stack);
  return reinterpret(builder, op.getType(), map);
}

void mlir::layout::detail::eraseMapTypes(Operation *root) {
  AttrTypeReplacer replacer;
  replacer.addReplacement([](TensorMapType map) -> Type {
    return LLVM::LLVMPointerType::get(map.getContext());
  });
  replacer.recursivelyReplaceElementsIn(root, /*replaceAttrs=*/true,
                                        /*replaceLocs=*/false,
                                        /*replaceTypes=*/true);
}

//===----------------------------------------------------------------------===//
// In a kernel
//===----------------------------------------------------------------------===//

/// The host wrote the map to global memory, where the hardware may still have
/// an older one of that address in its cache. Once before all loops is enough.
void TmaCopies::acquire(Value map, Operation *user) {
  Operation *anchor = user;
  for (Operation *around = user->getParentOp();
       !around->isAncestor(map.getParentBlock()->getParentOp()) &&
       !isa<gpu::LaunchOp>(around);
       around = around->getParentOp())
    if (isa<LoopLikeOpInterface>(around))
      anchor = around;
  if (!acquired.insert({map, anchor->getBlock()}).second)
    return;
  OpBuilder builder(anchor);
  createAssembly(builder, user->getLoc(), nullptr,
                 "fence.proxy.tensormap::generic.acquire.sys [$0], 128;",
                 "l,~{memory}", map);
}

Value TmaCopies::lower(CopyOp op, const TmaPlan &plan) {
  bool loads = isa<TensorMapType>(op.getSource().getType());
  Value map = loads ? op.getSource() : op.getTarget();
  acquire(map, op);
  ImplicitLocOpBuilder builder(op.getLoc(), op);
  StepBuilder &arith = indices.getBuilder();
  Type word = builder.getI32Type();
  Value tile = LLVM::PtrToIntOp::create(
      builder, word,
      Pointers(loads ? op.getTargetMutable() : op.getSourceMutable(), indices,
               builder)
          .pointTo({plan.offset}));
  Value barrier =
      loads ? nvgpu::MBarrierGetOp::create(builder, word, op.getBarrier(),
                                           op.getBarrierIndex())
            : Value();

  size_t rank = plan.corner.size();
  std::string box = text("[$0, {",
                         llvm::join(llvm::map_range(llvm::seq(rank),
                                                    [](size_t k) {
                                                      return text('$', k + 2);
                                                    }),
                                    ", "),
                         "}]"),
              constraints = "l,r";
  for (size_t k = 0; k < rank + loads; ++k)
    constraints += ",r";
  for (const Box::Copy &copy : plan.box.copies) {
    SmallVector<Value> operands{map, tile};
    for (auto [corner, step] : llvm::zip_equal(plan.corner, copy.corner)) {
      Value coordinate = arith.convert(indices.emit(corner.plus + step), word);
      if (corner.minus != 0)
        coordinate = arith::SubIOp::create(
            builder, coordinate,
            arith.convert(indices.emit(corner.minus), word));
      operands.push_back(coordinate);
    }
    if (loads)
      operands.push_back(barrier);
    std::string shared = text("[$1+", copy.offset * plan.box.format.bytes, ']');
    createAssembly(
        builder, op.getLoc(), nullptr,
        text("cp.async.bulk.tensor.", rank, "d.",
             loads
                 ? text("shared::cluster.global.mbarrier::complete_tx::bytes ",
                        shared, ", ", box, ", [$", rank + 2, "];")
                 : text("global.shared::cta.bulk_group ", box, ", ", shared,
                        ';')),
        constraints + ",~{memory}", operands);
  }
  return arith.constant(arith.getWide(), plan.box.countBytes());
}
