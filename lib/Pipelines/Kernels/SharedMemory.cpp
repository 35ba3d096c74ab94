//===- SharedMemory.cpp - Shared memory, from memrefs to PTX --------------===//

#include "Dialect/IR/Accesses.h"
#include "Dialect/Warps/SharedAlignment.h"
#include "Pipelines/Kernels/SharedReuse.h"
#include "Pipelines/Passes.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_ALIGNSHAREDMEMORYPASS
#define GEN_PASS_DEF_PLACESHAREDMEMORYPASS
#define GEN_PASS_DEF_DECLARESHAREDMEMORYPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout::detail;

static void alignAttributions(gpu::GPUFuncOp kernel) {
  auto name = StringAttr::get(kernel.getContext(), "llvm.align");
  for (unsigned k = 0; k < kernel.getNumWorkgroupAttributions(); ++k)
    kernel.setWorkgroupAttributionAttr(
        k, name,
        raiseAlignment(kernel.getWorkgroupAttributionAttr(k, name),
                       kernel.getContext()));
}

//===----------------------------------------------------------------------===//
// Allocations
//===----------------------------------------------------------------------===//

template <typename AllocationOp>
static LogicalResult makeShared(AllocationOp op, SymbolTable &symbols) {
  MemRefType type = op.getType();
  std::optional<SmallVector<int64_t>> sizes =
      getConstantIntValues(op.getMixedSizes());
  SmallVector<int64_t> strides;
  int64_t offset = 0;
  if (!sizes || llvm::any_of(*sizes, [](int64_t size) { return size < 0; }) ||
      failed(type.clone(*sizes).getStridesAndOffset(strides, offset)) ||
      !op.getSymbolOperands().empty())
    return emitError(op.getLoc())
           << "a shared buffer needs a static size and static strides; use "
              "gpu.dynamic_shared_memory";
  int64_t span = offset + 1, reach = 0;
  if (llvm::is_contained(*sizes, 0))
    llvm::replace(strides, ShapedType::kDynamic, int64_t(0));
  for (auto [size, stride] : llvm::zip_equal(*sizes, strides))
    if (offset < 0 || stride < 0 ||
        llvm::MulOverflow(std::max<int64_t>(size - 1, 0), stride, reach) ||
        llvm::AddOverflow(span, reach, span))
      return emitError(op.getLoc())
             << type << " has a negative stride or offset, or is too large";

  OpBuilder builder(op.getContext());
  auto flat = MemRefType::get({span}, type.getElementType(), AffineMap(),
                              type.getMemorySpace());
  auto global = memref::GlobalOp::create(
      builder, op.getLoc(), "shared_buffer", builder.getStringAttr("private"),
      flat, builder.getUnitAttr(), /*constant=*/false,
      raiseAlignment(op.getAlignmentAttr(), op.getContext()));
  StringAttr name = symbols.insert(global);
  builder.setInsertionPoint(op);
  Value buffer = memref::GetGlobalOp::create(builder, op.getLoc(), flat, name);
  buffer = memref::ReinterpretCastOp::create(builder, op.getLoc(), type, buffer,
                                             offset, *sizes, strides);
  op.replaceAllUsesWith(buffer);
  op.erase();
  return success();
}

static LogicalResult place(Operation *op, SymbolTableCollection &symbols) {
  if (auto kernel = dyn_cast<gpu::GPUFuncOp>(op))
    alignAttributions(kernel);
  if (isa<gpu::LaunchFuncOp>(op) &&
      llvm::any_of(op->getOperandTypes(), isShared))
    return emitError(op->getLoc())
           << "a kernel cannot get shared memory from the host; allocate it in "
              "the kernel";
  auto module = op->getParentOfType<gpu::GPUModuleOp>();
  // Outlining has copied such a global into the modules that use it.
  if (auto global = dyn_cast<memref::GlobalOp>(op);
      !module && global && isShared(global.getType()) &&
      SymbolTable::symbolKnownUseEmpty(op, op->getParentOp()))
    op->erase();
  if (!module)
    return success();
  if (auto global = dyn_cast<memref::GlobalOp>(op);
      global && isShared(global.getType()) && !global.isExternal() &&
      !global.isUninitialized())
    return emitError(op->getLoc(),
                     "shared memory cannot have an initial value");
  if (isa<memref::DeallocOp>(op) && isShared(op->getOperand(0).getType())) {
    op->erase();
    return success();
  }
  if (!allocatesShared(op))
    return success();
  SymbolTable &table = symbols.getSymbolTable(module);
  if (auto onHeap = dyn_cast<memref::AllocOp>(op))
    return makeShared(onHeap, table);
  return makeShared(cast<memref::AllocaOp>(op), table);
}

//===----------------------------------------------------------------------===//
// Declarations
//===----------------------------------------------------------------------===//

/// Whether the hardware addresses tiles by itself.
static bool usesTensorUnits(gpu::GPUModuleOp module) {
  bool found = false;
  module.walk([&](Operation *op) {
    auto assembly = dyn_cast<LLVM::InlineAsmOp>(op);
    StringRef text =
        assembly ? assembly.getAsmString() : op->getName().getStringRef();
    found |= text.contains("async.bulk.tensor") || text.contains("wgmma");
  });
  return found;
}

static void declare(LLVM::GlobalOp global, bool mayBeTile) {
  // A TMA copy needs 128 bytes, and a swizzle its period of up to 1,024.
  uint64_t bytes = DataLayout::closest(global).getTypeSize(global.getType());
  bool maySwizzle = bytes == 0 || bytes >= 32;
  if (mayBeTile && !global.getSymName().starts_with("__mbarrier"))
    global.setAlignment(std::max<uint64_t>(global.getAlignment().value_or(1),
                                           maySwizzle ? 1024 : 128));
  if (bytes > 0) {
    if (global.getLinkage() == LLVM::Linkage::External)
      global.setLinkage(LLVM::Linkage::Internal);
    return;
  }
  global.setLinkage(LLVM::Linkage::External);
  global.setAlignmentAttr(
      raiseAlignment(global.getAlignmentAttr(), global.getContext()));
  global.removeValueAttr();
  global.getInitializerRegion().dropAllReferences();
  global.getInitializerRegion().getBlocks().clear();
}

namespace {
struct AlignSharedMemoryPass
    : layout::detail::impl::AlignSharedMemoryPassBase<AlignSharedMemoryPass> {
  void runOnOperation() override { alignSharedMemory(getOperation()); }
};

struct PlaceSharedMemoryPass
    : layout::detail::impl::PlaceSharedMemoryPassBase<PlaceSharedMemoryPass> {
  void runOnOperation() override {
    SymbolTableCollection symbols;
    if (failed(separateReuses(getOperation())) ||
        getOperation()
            .walk([&](Operation *op) { return WalkResult(place(op, symbols)); })
            .wasInterrupted())
      signalPassFailure();
  }
};

struct DeclareSharedMemoryPass
    : layout::detail::impl::DeclareSharedMemoryPassBase<
          DeclareSharedMemoryPass> {
  void runOnOperation() override {
    getOperation().walk([](gpu::GPUModuleOp module) {
      bool hasTiles = usesTensorUnits(module);
      for (auto global : module.getOps<LLVM::GlobalOp>())
        if (global.getAddrSpace() == sharedSpace)
          declare(global, hasTiles);
    });
  }
};
} // namespace
