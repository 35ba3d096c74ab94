//===- SharedSinking.cpp - Shared buffers outside their launch ------------===//

#include "Dialect/IR/Accesses.h"
#include "Dialect/Warps/SharedAlignment.h"
#include "Pipelines/Passes.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "llvm/ADT/SetVector.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_SINKSHAREDMEMORYPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static void sinkIntoLaunch(Operation *allocation) {
  // The buffer and the host's views of it, each behind its source.
  llvm::SetVector<Operation *> moved, releases;
  moved.insert(allocation);
  llvm::SmallSetVector<gpu::LaunchOp, 2> launches;
  for (size_t k = 0; k < moved.size(); ++k) {
    for (Operation *user : moved[k]->getUsers()) {
      if (auto launch = user->getParentOfType<gpu::LaunchOp>())
        launches.insert(launch);
      else if (isa<memref::DeallocOp>(user))
        releases.insert(user);
      else if (isa<ViewLikeOpInterface>(user) && user->getNumResults() == 1 &&
               isMemoryEffectFree(user))
        moved.insert(user);
      else
        return;
    }
  }
  // What one launch leaves in it would not reach the next.
  if (launches.size() > 1)
    return;
  for (Operation *release : releases)
    release->erase();
  for (Operation *op : llvm::reverse(moved)) {
    if (op->use_empty()) {
      op->erase();
      continue;
    }
    Block &body = gpu::LaunchOp(launches.front()).getBody().front();
    op->moveBefore(&body, body.begin());
  }
}

namespace {
struct SinkSharedMemoryPass
    : layout::detail::impl::SinkSharedMemoryPassBase<SinkSharedMemoryPass> {
  void runOnOperation() override {
    SmallVector<Operation *> allocations;
    getOperation().walk([&](Operation *op) {
      if (allocatesShared(op) && !isInKernel(op))
        allocations.push_back(op);
    });
    llvm::for_each(allocations, sinkIntoLaunch);
  }
};
} // namespace
