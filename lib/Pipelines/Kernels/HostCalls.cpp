//===- HostCalls.cpp - What CUDA's runtime needs of host ops --------------===//

#include "Conversion/Buffers.h"
#include "Dialect/Analysis/Integers/IntegerAnalysis.h"
#include "Dialect/Analysis/Integers/Subviews.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "Pipelines/Passes.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_NUMBERADDRESSSPACESPASS
#define GEN_PASS_DEF_SKIPEMPTYLAUNCHESPASS
#define GEN_PASS_DEF_USESTREAMSPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout::detail;

static void putOnStream(gpu::AsyncOpInterface op) {
  auto allocation = dyn_cast<gpu::AllocOp>(op.getOperation());
  if (!isa<gpu::AllocOp, gpu::DeallocOp, gpu::MemcpyOp, gpu::MemsetOp>(op) ||
      op.getAsyncToken() || !op.getAsyncDependencies().empty() ||
      (allocation && allocation.getHostShared()))
    return;
  OpBuilder builder(op);
  Type token = builder.getType<gpu::AsyncTokenType>();
  op.addAsyncDependency(
      gpu::WaitOp::create(builder, op.getLoc(), token, ValueRange())
          .getAsyncToken());
  OperationState state(op.getLoc(), op->getName(), op->getOperands(),
                       op->getResultTypes(), getAllAttributes(op).getValue());
  state.addTypes(token);
  Operation *started = builder.create(state);
  gpu::WaitOp::create(builder, op.getLoc(), Type(),
                      started->getResults().back());
  op->replaceAllUsesWith(started->getResults().drop_back());
  op->erase();
}

/// Upstream moves a memref without a layout as one block, though it may be a
/// slice that was cast to that type.
static void revealPadding(ModuleOp module) {
  IntegerAnalysis analysis(module);
  SmallVector<OpOperand *> padded;
  SmallVector<Operation *> moves;
  module.walk([&](Operation *op) {
    if (!isa<gpu::MemcpyOp, gpu::MemsetOp, memref::CopyOp>(op))
      return;
    moves.push_back(op);
    for (OpOperand &use : op->getOpOperands())
      if (auto type = dyn_cast<MemRefType>(use.get().getType());
          type && type.getLayout().isIdentity() &&
          analysis.findPitch(use.get()) == IntegerAnalysis::Pitch::MayBePadded)
        padded.push_back(&use);
  });
  for (OpOperand *use : padded) {
    ImplicitLocOpBuilder builder(use->getOwner()->getLoc(), use->getOwner());
    auto type = cast<MemRefType>(use->get().getType());
    auto fields = memref::ExtractStridedMetadataOp::create(builder, use->get());
    SmallVector<OpFoldResult> sizes;
    for (auto [fixed, size] : llvm::zip(type.getShape(), fields.getSizes()))
      sizes.push_back(pickField(fixed, size));
    use->set(memref::ReinterpretCastOp::create(
        builder, fields.getBaseBuffer(), OpFoldResult(fields.getOffset()),
        sizes, llvm::to_vector_of<OpFoldResult>(fields.getStrides())));
  }
  // A later fold would show a layout when it is too late.
  for (Operation *op : moves)
    if (!isa<memref::CopyOp>(op))
      while (succeeded(memref::foldMemRefCast(op)))
        ;
}

/// CUDA sets and copies consecutive bytes, so a strided memref goes row by row.
static void splitIntoRows(gpu::AsyncOpInterface op) {
  SmallVector<OpOperand *, 2> memrefs;
  SmallVector<MemRefType, 2> types;
  for (OpOperand &use : op->getOpOperands())
    if (auto type = dyn_cast<MemRefType>(use.get().getType())) {
      memrefs.push_back(&use);
      types.push_back(type);
    }
  if (!isa<gpu::MemcpyOp, gpu::MemsetOp>(op) || !op.getAsyncToken() ||
      op.getAsyncDependencies().size() != 1 ||
      !llvm::all_of(types, [](MemRefType type) { return type.isStrided(); }) ||
      llvm::all_of(
          types, [](MemRefType type) { return type.getLayout().isIdentity(); }))
    return;

  ImplicitLocOpBuilder builder(op.getLoc(), op);
  auto fields = llvm::map_to_vector(memrefs, [&](OpOperand *use) {
    return memref::ExtractStridedMetadataOp::create(builder, use->get());
  });
  Value zero = arith::ConstantIndexOp::create(builder, 0),
        one = arith::ConstantIndexOp::create(builder, 1), length = one;
  ValueRange sizes = fields.front().getSizes();
  // The last dimensions that are consecutive on both sides make a row.
  for (int64_t step = 1; !sizes.empty() && ShapedType::isStatic(step);) {
    size_t k = sizes.size() - 1;
    if (llvm::any_of(types, [&](MemRefType type) {
          return type.getStridesAndOffset().first[k] != step;
        }))
      break;
    length = arith::MulIOp::create(builder, length, sizes.back());
    sizes = sizes.drop_back();
    if (types.front().isDynamicDim(k) ||
        llvm::MulOverflow(step, types.front().getDimSize(k), step))
      step = ShapedType::kDynamic;
  }
  scf::buildLoopNest(
      builder, op.getLoc(), SmallVector<Value>(sizes.size(), zero), sizes,
      SmallVector<Value>(sizes.size(), one),
      [&](OpBuilder &outer, Location loc, ValueRange indices) {
        ImplicitLocOpBuilder inner(loc, outer);
        for (auto [use, own, type] : llvm::zip_equal(memrefs, fields, types)) {
          Value offset = own.getOffset();
          for (auto [index, stride] : llvm::zip(indices, own.getStrides()))
            offset = arith::AddIOp::create(
                inner, offset, arith::MulIOp::create(inner, index, stride));
          use->set(advanceBuffer(inner, use->get(), offset, length,
                                 type.getElementType()));
        }
        inner.clone(*op);
      });
  // Upstream lowers a token to its stream, which all rows are now on.
  op.getAsyncToken().replaceAllUsesWith(op.getAsyncDependencies().front());
  op.erase();
}

static void skipIfEmpty(gpu::LaunchFuncOp launch) {
  OpBuilder builder(launch);
  Location loc = launch.getLoc();
  Value hasBlocks;
  auto [x, y, z] = launch.getGridSizeOperandValues();
  for (Value size : {x, y, z}) {
    if (getConstantIntValue(size).value_or(0) != 0)
      continue;
    Value zero = arith::ConstantOp::create(builder, loc,
                                           builder.getZeroAttr(size.getType()));
    Value own = arith::CmpIOp::create(builder, loc, arith::CmpIPredicate::ne,
                                      size, zero);
    hasBlocks =
        hasBlocks ? arith::AndIOp::create(builder, loc, hasBlocks, own) : own;
  }
  if (hasBlocks)
    launch->moveBefore(
        scf::IfOp::create(builder, loc, hasBlocks, /*withElseRegion=*/false)
            .thenYield());
}

namespace {
struct UseStreamsPass
    : layout::detail::impl::UseStreamsPassBase<UseStreamsPass> {
  void runOnOperation() override {
    revealPadding(getOperation());
    getOperation().walk(putOnStream);
    getOperation().walk(splitIntoRows);
  }
};

struct NumberAddressSpacesPass
    : layout::detail::impl::NumberAddressSpacesPassBase<
          NumberAddressSpacesPass> {
  void runOnOperation() override {
    AttrTypeReplacer replacer;
    replacer.addReplacement([](gpu::AddressSpaceAttr space) -> Attribute {
      return Builder(space.getContext())
          .getI64IntegerAttr(
              space.getValue() == gpu::AddressSpace::Global      ? globalSpace
              : space.getValue() == gpu::AddressSpace::Workgroup ? sharedSpace
                                                                 : 0);
    });
    replacer.recursivelyReplaceElementsIn(getOperation(), /*replaceAttrs=*/true,
                                          /*replaceLocs=*/false,
                                          /*replaceTypes=*/true);
  }
};

struct SkipEmptyLaunchesPass
    : layout::detail::impl::SkipEmptyLaunchesPassBase<SkipEmptyLaunchesPass> {
  void runOnOperation() override {
    getOperation().walk([](gpu::LaunchFuncOp launch) {
      // Upstream traces a token to the op that made its stream.
      if (!launch.getAsyncToken() && launch.getAsyncDependencies().empty())
        skipIfEmpty(launch);
    });
  }
};
} // namespace
