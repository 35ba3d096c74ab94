//===- PrepareKernels.cpp - Last changes to outlined kernels --------------===//

#include "Pipelines/PrepareKernels.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "llvm/ADT/MapVector.h"

using namespace mlir;
using namespace mlir::layout::detail;

/// Enough for a 128-bit access.
static constexpr int sharedAlignment = 16;

static void alignSharedMemory(gpu::GPUFuncOp kernel) {
  Builder builder(kernel);
  StringAttr name = builder.getStringAttr("llvm.align");
  for (unsigned k = 0; k < kernel.getNumWorkgroupAttributions(); ++k) {
    auto stated = dyn_cast_if_present<IntegerAttr>(
        kernel.getWorkgroupAttributionAttr(k, name));
    if (!stated || stated.getInt() < sharedAlignment)
      kernel.setWorkgroupAttributionAttr(
          k, name, builder.getI64IntegerAttr(sharedAlignment));
  }
}

/// A `gpu.launch` has no place for an alignment until it is outlined, which is
/// after the lowering has to know it.
template <typename KernelOp>
static void promiseAlignment(KernelOp kernel) {
  for (Value buffer : kernel.getWorkgroupAttributions()) {
    if (!cast<MemRefType>(buffer.getType()).getLayout().isIdentity())
      continue;
    auto builder = OpBuilder::atBlockBegin(buffer.getParentBlock());
    auto aligned = memref::AssumeAlignmentOp::create(builder, buffer.getLoc(),
                                                     buffer, sharedAlignment);
    buffer.replaceAllUsesExcept(aligned, aligned);
  }
}

/// Upstream only lowers these ops in their asynchronous form, so a synchronous
/// one gets a stream of its own and waits for it.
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
struct PromiseAlignmentPass
    : PassWrapper<PromiseAlignmentPass, OperationPass<ModuleOp>> {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(PromiseAlignmentPass)

  StringRef getName() const final { return "LayoutPromiseAlignment"; }

  void getDependentDialects(DialectRegistry &registry) const final {
    registry.insert<memref::MemRefDialect>();
  }

  void runOnOperation() final {
    getOperation().walk(promiseAlignment<gpu::GPUFuncOp>);
    getOperation().walk(promiseAlignment<gpu::LaunchOp>);
  }
};

struct PrepareKernelsPass
    : PassWrapper<PrepareKernelsPass, OperationPass<ModuleOp>> {
  MLIR_DEFINE_EXPLICIT_INTERNAL_INLINE_TYPE_ID(PrepareKernelsPass)

  StringRef getName() const final { return "LayoutPrepareKernels"; }

  void getDependentDialects(DialectRegistry &registry) const final {
    registry.insert<LLVM::LLVMDialect>();
  }

  void runOnOperation() final {
    SymbolTableCollection symbols;
    getOperation().walk(alignSharedMemory);
    getOperation().walk(putOnStream);
    llvm::MapVector<gpu::GPUFuncOp, SmallVector<gpu::LaunchFuncOp>> launches;
    getOperation().walk([&](gpu::LaunchFuncOp launch) {
      if (auto kernel = symbols.lookupNearestSymbolFrom<gpu::GPUFuncOp>(
              launch, launch.getKernel()))
        launches[kernel].push_back(launch);
    });
    for (auto &[kernel, own] : launches)
      moveDivisionsToHost(kernel, own,
                          symbols.getSymbolTable(kernel->getParentOp()));
    getOperation().walk(keepCheapForms);
  }
};
} // namespace

std::unique_ptr<Pass> mlir::layout::detail::createPrepareKernelsPass() {
  return std::make_unique<PrepareKernelsPass>();
}

std::unique_ptr<Pass> mlir::layout::detail::createPromiseAlignmentPass() {
  return std::make_unique<PromiseAlignmentPass>();
}
