//===- HostCalls.cpp - What CUDA's runtime needs of host ops --------------===//

#include "Pipelines/Passes.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

namespace mlir::layout::detail {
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
                       op->getResultTypes(), op->getAttrs());
  state.addTypes(token);
  Operation *started = builder.create(state);
  gpu::WaitOp::create(builder, op.getLoc(), Type(),
                      started->getResults().back());
  op->replaceAllUsesWith(started->getResults().drop_back());
  op->erase();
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
  void runOnOperation() override { getOperation().walk(putOnStream); }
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
