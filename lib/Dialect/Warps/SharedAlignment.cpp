//===- SharedAlignment.cpp - Aligning shared memory -----------------------===//

#include "Dialect/Warps/SharedAlignment.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Enough for a 128-bit access.
static constexpr int sharedAlignment = 16;

IntegerAttr mlir::layout::detail::raiseAlignment(Attribute stated,
                                                 MLIRContext *context) {
  auto bytes = dyn_cast_if_present<IntegerAttr>(stated);
  return Builder(context).getI64IntegerAttr(
      std::max<int64_t>(bytes ? bytes.getInt() : 0, sharedAlignment));
}

bool mlir::layout::detail::allocatesShared(Operation *op) {
  return isa<memref::AllocOp, memref::AllocaOp>(op) &&
         isShared(op->getResult(0).getType());
}

/// For a buffer that has no place for an alignment until later.
static void promiseAlignment(Value buffer) {
  if (!cast<MemRefType>(buffer.getType()).getLayout().isIdentity())
    return;
  OpBuilder builder(buffer.getContext());
  builder.setInsertionPointAfterValue(buffer);
  auto aligned = memref::AssumeAlignmentOp::create(builder, buffer.getLoc(),
                                                   buffer, sharedAlignment);
  buffer.replaceAllUsesExcept(aligned, aligned);
}

static void align(Operation *op) {
  auto global = dyn_cast<memref::GlobalOp>(op);
  if (allocatesShared(op) || (global && isShared(global.getType())))
    setAttribute(
        op, "alignment",
        raiseAlignment(findAttribute(op, "alignment"), op->getContext()));
  else if (isa<gpu::DynamicSharedMemoryOp>(op))
    promiseAlignment(op->getResult(0));
  llvm::for_each(getSharedAttributions(op), promiseAlignment);
}

void mlir::layout::detail::alignSharedMemory(Operation *root) {
  root->walk(align);
}
