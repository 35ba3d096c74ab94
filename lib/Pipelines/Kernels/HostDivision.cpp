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
  for (Operation &op : kernel.front()) {
    // A division is only moved from the top, where every thread would run it.
    if (!isa_and_present<arith::ArithDialect>(op.getDialect()) &&
        !isa<memref::ExtractStridedMetadataOp, memref::AssumeAlignmentOp,
             memref::DimOp>(op))
      continue;
    if (llvm::all_of(op.getOperands(), [&](Value operand) {
          auto argument = dyn_cast<BlockArgument>(operand);
          return argument ? argument.getArgNumber() < kernel.getNumArguments()
                          : uniform.contains(operand.getDefiningOp());
        }))
      uniform.insert(&op);
  }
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
  SmallVector<Value> quotients;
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
  for (Operation *op : needed)
    quotients.push_back(op->getResult(0));
  for (size_t k = 0; k < needed.size(); ++k)
    for (Value operand : needed[k]->getOperands())
      if (Operation *source = operand.getDefiningOp())
        needed.insert(source);

  IRMapping copies;
  auto copy = cast<gpu::GPUFuncOp>(kernel->clone(copies));
  copy.setName((kernel.getName() + "_launched").str());
  StringAttr name = symbols.insert(copy);
  for (Value quotient : quotients) {
    unsigned position = copy.getNumArguments();
    if (failed(copy.insertArgument(position, quotient.getType(), {},
                                   quotient.getLoc())))
      return symbols.erase(copy);
    copies.lookup(quotient).replaceAllUsesWith(copy.getArgument(position));
    copies.lookup(quotient).getDefiningOp()->erase();
  }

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
    for (Value quotient : quotients)
      launch.getKernelOperandsMutable().append(onHost.lookup(quotient));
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
