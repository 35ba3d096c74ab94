//===- Streams.cpp - Streams for synchronous memory ops -------------------===//

#include "Pipelines/Passes.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"

namespace mlir::layout::detail {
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

namespace {
struct UseStreamsPass
    : layout::detail::impl::UseStreamsPassBase<UseStreamsPass> {
  void runOnOperation() override { getOperation().walk(putOnStream); }
};
} // namespace
