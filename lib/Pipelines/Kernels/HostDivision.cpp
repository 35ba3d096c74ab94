//===- HostDivision.cpp - Dividing kernel arguments on the host -----------===//

#include "Pipelines/Kernels/UniformOps.h"
#include "Pipelines/Passes.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/IR/IRMapping.h"
#include "mlir/IR/Matchers.h"
#include "llvm/ADT/MapVector.h"

namespace mlir::layout::detail {
#define GEN_PASS_DEF_DIVIDEONHOSTPASS
#include "Pipelines/Passes.h.inc"
} // namespace mlir::layout::detail

using namespace mlir;
using namespace mlir::layout::detail;

llvm::SetVector<Operation *>
layout::detail::findUniformOps(gpu::GPUFuncOp kernel) {
  llvm::SetVector<Operation *> uniform;
  kernel.walk<WalkOrder::PreOrder>([&](Operation *op) {
    if (!isa_and_present<arith::ArithDialect>(op->getDialect()) &&
        !isa<memref::ExtractStridedMetadataOp, memref::AssumeAlignmentOp,
             memref::DimOp>(op))
      return;
    if (llvm::all_of(op->getOperands(), [&](Value operand) {
          auto argument = dyn_cast<BlockArgument>(operand);
          return argument
                     ? argument.getOwner() == &kernel.front() &&
                           argument.getArgNumber() < kernel.getNumArguments()
                     : uniform.contains(operand.getDefiningOp());
        }))
      uniform.insert(op);
  });
  return uniform;
}

/// The form in which the lowering divides by a run-time value.
static bool isGuardedDivision(Operation *op) {
  auto guard = isa<arith::DivUIOp>(op)
                   ? op->getOperand(1).getDefiningOp<arith::MaxUIOp>()
                   : nullptr;
  return guard && matchPattern(guard.getRhs(), m_One());
}

/// Whether `op` is harmless on any operands. In the kernel, a check before it
/// may rule some out. `isSpeculatable` cannot tell: in MLIR 22 it holds of any
/// remainder.
static bool cannotTrap(Operation *op) {
  using namespace arith;
  if (isa<DivUIOp, DivSIOp, CeilDivUIOp, CeilDivSIOp, FloorDivSIOp, RemUIOp,
          RemSIOp>(op)) {
    APInt divisor;
    return isGuardedDivision(op) ||
           (matchPattern(op->getOperand(1), m_ConstantInt(&divisor)) &&
            divisor.isStrictlyPositive());
  }
  if (auto dim = dyn_cast<memref::DimOp>(op))
    return isSpeculatable(dim);
  return true;
}

/// Launches go to a copy of the kernel with more arguments. The original stays,
/// since other code may load it by name.
static void moveDivisionsToHost(gpu::GPUFuncOp kernel,
                                ArrayRef<gpu::LaunchFuncOp> launches,
                                SymbolTable &symbols) {
  llvm::SetVector<Operation *> needed;
  SmallVector<Value> computed;
  llvm::SetVector<Operation *> uniform = findUniformOps(kernel);
  DenseSet<Operation *> mayTrap;
  for (Operation *op : uniform) {
    if (!cannotTrap(op) || llvm::any_of(op->getOperands(), [&](Value operand) {
          return mayTrap.contains(operand.getDefiningOp());
        }))
      mayTrap.insert(op);
    else if (isGuardedDivision(op) && op->getResult(0).getType().isIntOrIndex())
      needed.insert(op);
  }
  if (needed.empty())
    return;
  // With a copy to be made anyway, all that is costly and uniform goes along.
  DenseSet<Operation *> costly;
  auto moves = [&](Operation *op) {
    return uniform.contains(op) && !mayTrap.contains(op);
  };
  for (Operation *op : uniform)
    if (moves(op) && (needed.contains(op) || isa<arith::MulIOp>(op) ||
                      llvm::any_of(op->getOperands(), [&](Value operand) {
                        return costly.contains(operand.getDefiningOp());
                      })))
      costly.insert(op);
  auto isArgument = [&](Operation *op) {
    return costly.contains(op) && op->getNumResults() == 1 &&
           op->getResult(0).getType().isIntOrIndex() &&
           !op->getResult(0).getType().isInteger(1);
  };
  needed.clear();
  for (Operation *op : uniform)
    if (isArgument(op) && !llvm::all_of(op->getUsers(), isArgument))
      needed.insert(op);
  for (Operation *op : needed)
    computed.push_back(op->getResult(0));
  for (size_t k = 0; k < needed.size(); ++k)
    for (Value operand : needed[k]->getOperands())
      if (Operation *source = operand.getDefiningOp())
        needed.insert(source);

  IRMapping copies;
  auto copy = cast<gpu::GPUFuncOp>(kernel->clone(copies));
  copy.setName((kernel.getName() + "_launched").str());
  StringAttr name = symbols.insert(copy);
  for (Value value : computed) {
    unsigned position = copy.getNumArguments();
    if (failed(
            copy.insertArgument(position, value.getType(), {}, value.getLoc())))
      return symbols.erase(copy);
    copies.lookup(value).replaceAllUsesWith(copy.getArgument(position));
  }
  for (Operation *op : llvm::reverse(uniform))
    if (Operation *twin = copies.lookup(op);
        costly.contains(op) && twin->use_empty())
      twin->erase();

  for (gpu::LaunchFuncOp launch : launches) {
    OpBuilder builder(launch);
    IRMapping onHost;
    for (auto [k, operand] : llvm::enumerate(launch.getKernelOperands()))
      onHost.map(kernel.getArgument(k), operand);
    for (Operation *op : uniform) {
      // An assumption only holds where it stands.
      if (auto assumed = dyn_cast<memref::AssumeAlignmentOp>(op))
        onHost.map(assumed.getResult(),
                   onHost.lookupOrDefault(assumed.getMemref()));
      else if (needed.contains(op))
        builder.clone(*op, onHost);
    }
    for (Value value : computed)
      launch.getKernelOperandsMutable().append(onHost.lookup(value));
    launch.setKernelAttr(SymbolRefAttr::get(launch.getKernelModuleName(),
                                            FlatSymbolRefAttr::get(name)));
  }
}

namespace {
struct DivideOnHostPass
    : layout::detail::impl::DivideOnHostPassBase<DivideOnHostPass> {
  void runOnOperation() override {
    SymbolTableCollection symbols;
    llvm::MapVector<gpu::GPUFuncOp, SmallVector<gpu::LaunchFuncOp>> launches;
    getOperation().walk([&](gpu::LaunchFuncOp launch) {
      if (auto kernel = symbols.lookupNearestSymbolFrom<gpu::GPUFuncOp>(
              launch, launch.getKernel()))
        launches[kernel].push_back(launch);
    });
    for (auto &[kernel, own] : launches)
      moveDivisionsToHost(kernel, own,
                          symbols.getSymbolTable(kernel->getParentOp()));
  }
};
} // namespace
