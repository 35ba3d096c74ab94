//===- ValueSources.cpp - Following a value back through control flow -----===//
//
// Only the ops named here are followed. Upstream's `RegionBranchOpInterface`
// does not name every source: `scf.parallel` reports none for its results.
//
//===----------------------------------------------------------------------===//

#include "Dialect/Analysis/Integers/IntegerAnalysis.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/Func/IR/FuncOps.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

using namespace mlir;
using namespace mlir::layout::detail;

/// Operand `number` of each terminator that leaves one of `op`'s regions.
static SmallVector<Value> findYielded(Operation *op, unsigned number) {
  SmallVector<Value> values;
  for (Region &region : op->getRegions()) {
    for (Block &block : region) {
      Operation &last = block.back();
      if (last.getNumSuccessors() > 0)
        continue;
      if (!last.hasTrait<OpTrait::ReturnLike>() ||
          number >= last.getNumOperands())
        return {};
      values.push_back(last.getOperand(number));
    }
  }
  return values;
}

static SmallVector<Value> findBranched(BlockArgument argument) {
  SmallVector<Value> values;
  for (BlockOperand &edge : argument.getOwner()->getUses()) {
    if (!isa<cf::BranchOp, cf::CondBranchOp, cf::SwitchOp>(edge.getOwner()))
      return {};
    values.push_back(cast<BranchOpInterface>(edge.getOwner())
                         .getSuccessorOperands(
                             edge.getOperandNumber())[argument.getArgNumber()]);
  }
  return values;
}

IntegerAnalysis::Calls IntegerAnalysis::findCalls(Operation *function) {
  if (!root->isProperAncestor(function))
    return {{}, /*escapes=*/true};
  if (!mentions) {
    mentions.emplace();
    root->walk([&](Operation *user) {
      getAllAttributes(user).walk([&](FlatSymbolRefAttr name) {
        (*mentions)[name.getAttr()].push_back(user);
      });
    });
  }
  Calls calls;
  for (Operation *user :
       mentions->lookup(SymbolTable::getSymbolName(function))) {
    SymbolRefAttr name;
    if (auto call = dyn_cast<func::CallOp>(user))
      name = call.getCalleeAttr();
    else if (auto launch = dyn_cast<gpu::LaunchFuncOp>(user))
      name = launch.getKernel();
    calls.escapes |= !name;
    if (name && symbols.lookupNearestSymbolFrom(user, name) == function)
      calls.ops.push_back(user);
  }
  return calls;
}

SmallVector<Value> IntegerAnalysis::findPassed(Value value) {
  auto argument = dyn_cast<BlockArgument>(value);
  Operation *function = value.getParentBlock()->getParentOp();
  if (!argument || !argument.getOwner()->isEntryBlock() ||
      !isa<FunctionOpInterface>(function))
    return {};
  SmallVector<Value> values;
  for (Operation *call : findCalls(function).ops) {
    auto launch = dyn_cast<gpu::LaunchFuncOp>(call);
    OperandRange operands =
        launch ? launch.getKernelOperands() : call->getOperands();
    if (argument.getArgNumber() < operands.size())
      values.push_back(operands[argument.getArgNumber()]);
  }
  return values;
}

SmallVector<Value> IntegerAnalysis::findReturned(Operation *call,
                                                 unsigned number) {
  // Another thread may be changing a function outside the root.
  Operation *table = SymbolTable::getNearestSymbolTable(call);
  if (!table || !root->isAncestor(table))
    return {};
  Operation *callee =
      symbols.lookupSymbolIn(table, cast<func::CallOp>(call).getCalleeAttr());
  return callee ? findYielded(callee, number) : SmallVector<Value>();
}

SmallVector<Value> IntegerAnalysis::findSources(Value value) {
  auto argument = dyn_cast<BlockArgument>(value);
  if (argument && !argument.getOwner()->isEntryBlock())
    return findBranched(argument);
  Operation *op =
      argument ? argument.getOwner()->getParentOp() : value.getDefiningOp();
  unsigned number = argument ? argument.getArgNumber()
                             : cast<OpResult>(value).getResultNumber();
  auto carried = [&](Value initial, Value next) -> SmallVector<Value> {
    if (next == value)
      return {initial};
    return {initial, next};
  };

  if (isa<scf::ForOp, affine::AffineForOp>(op)) {
    auto loop = cast<LoopLikeOpInterface>(op);
    if (argument && number-- == 0)
      return {};
    return carried(loop.getInits()[number], loop.getYieldedValues()[number]);
  }
  if (auto loop = dyn_cast<scf::WhileOp>(op)) {
    if (argument && argument.getOwner() == loop.getBeforeBody())
      return carried(loop.getInits()[number],
                     loop.getYieldOp().getOperand(number));
    return {loop.getConditionOp().getArgs()[number]};
  }
  if (argument) {
    auto function = dyn_cast<func::FuncOp>(op);
    if (!function || !function.isPrivate() ||
        findAttribute(op, "llvm.emit_c_interface") || findCalls(op).escapes)
      return {};
    return findPassed(value);
  }
  if (isa<func::CallOp>(op))
    return findReturned(op, number);
  if (isa<scf::IfOp, scf::IndexSwitchOp, scf::ExecuteRegionOp,
          affine::AffineIfOp, memref::AllocaScopeOp>(op))
    return findYielded(op, number);
  return {};
}
