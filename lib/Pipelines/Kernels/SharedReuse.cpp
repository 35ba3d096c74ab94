//===- SharedReuse.cpp - Shared allocations that run again ----------------===//

#include "Pipelines/Kernels/SharedReuse.h"
#include "Dialect/Analysis/Integers/DeadCode.h"
#include "Dialect/Analysis/Threads/Uniformity.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "Dialect/Warps/SharedAlignment.h"
#include "Pipelines/Kernels/SharedOwners.h"
#include "layout/Algebra/Access.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/Bufferization/Transforms/BufferViewFlowAnalysis.h"
#include "mlir/Dialect/LLVMIR/NVVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/IR/IRMapping.h"
#include "llvm/ADT/SetVector.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

namespace {
class ReusePlanner {
public:
  explicit ReusePlanner(gpu::GPUModuleOp module)
      : module(module), analysis(module) {}

  LogicalResult plan(Operation *allocation);
  void addBarriers();

private:
  bool isRecursive(Operation *function);
  /// Whether one thread may get to `op` more than once.
  bool mayRepeat(Operation *op, unsigned depth = 0);
  /// The ops that run just as often as `op`, beside it or after it.
  SmallVector<Operation *> findCompanions(Operation *op);
  bool surelyWaitsForBlock(Operation *op, unsigned depth = 0);
  bool isReachedByAll(Operation *op, unsigned depth = 0);
  /// An op that all threads get to, between any two runs of `op`, or null.
  Operation *findMeetingPlace(Operation *op);
  /// Whether `value` is there before `place`, or `copyBefore` can put it there.
  bool canCompute(Value value, Operation *place, unsigned depth = 0);
  void copyBefore(Operation *op, Operation *place, IRMapping &copies);
  bool separatesTeams(Operation *barrier, Operation *allocation);
  std::optional<int64_t> findFreeBarrier();

  gpu::GPUModuleOp module;
  IntegerAnalysis analysis;
  Branches branches;
  /// Before which ops to wait, and the barrier to copy if not all threads do.
  llvm::SetVector<std::pair<Operation *, Operation *>> barriers;
  std::optional<int64_t> freeBarrier;
};
} // namespace

static bool isBlockBarrier(Operation *op) {
  auto named = dyn_cast<NVVM::BarrierOp>(op);
  return isa<gpu::BarrierOp>(op) || isBarrier0(op) ||
         (named && !named.getNumberOfThreads());
}

/// Whether the buffer may still be in use when `allocation` runs again.
static bool outlivesItsTurn(Operation *allocation) {
  auto function = allocation->getParentOfType<FunctionOpInterface>();
  DominanceInfo dominance(function);
  return llvm::any_of(
      BufferViewFlowAnalysis(function).resolve(allocation->getResult(0)),
      [&](Value alias) {
        Operation *start = alias.getDefiningOp();
        return !dominance.dominates(allocation,
                                    start ? start
                                          : &alias.getParentBlock()->front()) ||
               (!start && alias.getParentBlock() == allocation->getBlock()) ||
               llvm::any_of(alias.getUsers(), [&](Operation *user) {
                 return user->hasTrait<OpTrait::ReturnLike>() &&
                        user->getParentOp() == function;
               });
      });
}

/// Whether a barrier lies on each way from a use of the buffer to its next use
/// after the allocation has run again.
static bool hasBarrierBetween(Operation *allocation) {
  auto mayTouch = [](Operation &op) {
    return !isMemoryEffectFree(&op) && !isa<memref::DeallocOp>(op);
  };
  for (Operation &op : *allocation->getBlock()) {
    if (isBlockBarrier(&op))
      return true;
    if (allocation->isBeforeInBlock(&op) && mayTouch(op))
      break;
  }
  llvm::SetVector<std::pair<Operation *, int>> starts;
  starts.insert({allocation->getNextNode(), false});
  for (size_t k = 0; k < starts.size(); ++k) {
    auto [op, isInUse] = starts[k];
    Block *block = op->getBlock();
    for (; op && op != allocation; op = op->getNextNode())
      isInUse = !isBlockBarrier(op) && (isInUse || mayTouch(*op));
    if (isInUse && (op || block->hasNoSuccessors()))
      return false;
    if (!op)
      for (Block *next : block->getSuccessors())
        starts.insert({&next->front(), isInUse});
  }
  return true;
}

bool ReusePlanner::isRecursive(Operation *function) {
  llvm::SetVector<Operation *> callers;
  auto addCallers = [&](Operation *callee) {
    for (Operation *call : analysis.findCalls(callee).ops)
      callers.insert(findThreadScope(call));
  };
  addCallers(function);
  for (size_t k = 0; k < callers.size(); ++k)
    addCallers(callers[k]);
  return callers.contains(function);
}

bool ReusePlanner::mayRepeat(Operation *op, unsigned depth) {
  Operation *function = findThreadScope(op);
  for (; op != function; op = op->getParentOp())
    if (isOnCycle(op->getBlock()) ||
        isa<LoopLikeOpInterface>(op->getParentOp()))
      return true;
  if (gpu::GPUDialect::isKernel(function))
    return false;
  auto [calls, escapes] = analysis.findCalls(function);
  return escapes || calls.size() != 1 || depth == limits::depth ||
         mayRepeat(calls.front(), depth + 1);
}

SmallVector<Operation *> ReusePlanner::findCompanions(Operation *op) {
  SmallVector<Operation *> found;
  for (Block &block : *op->getParentRegion())
    if (branches.goTogether(op->getBlock(), &block))
      llvm::append_range(found, llvm::make_pointer_range(block));
  return found;
}

bool ReusePlanner::surelyWaitsForBlock(Operation *op, unsigned depth) {
  auto waitsIn = [&](Region &region) {
    return depth < 4 && !region.empty() &&
           llvm::any_of(
               region.front(),
               [&](Operation &inner) {
                 return surelyWaitsForBlock(&inner, depth + 1);
               });
  };
  if (auto call = dyn_cast<CallOpInterface>(op)) {
    auto callee =
        dyn_cast_if_present<FunctionOpInterface>(call.resolveCallable());
    return callee && waitsIn(callee.getFunctionBody());
  }
  return isBlockBarrier(op) ||
         llvm::any_of(op->getRegions(), [&](Region &region) {
           return waitsIn(region) && surelyRuns(region, analysis);
         });
}

bool ReusePlanner::isReachedByAll(Operation *op, unsigned depth) {
  // The program's own barrier says so, whatever the conditions around it are.
  if (llvm::any_of(findCompanions(op), [&](Operation *other) {
        return surelyWaitsForBlock(other);
      }))
    return true;
  Operation *function = findThreadScope(op);
  if (!Uniformity(function, analysis, Uniformity::wholeBlock)
           .isReachedTogether(op))
    return false;
  if (gpu::GPUDialect::isKernel(function))
    return true;
  auto [calls, escapes] = analysis.findCalls(function);
  return !escapes && depth < 4 &&
         llvm::all_of(
             calls,
             [&](Operation *call) { return isReachedByAll(call, depth + 1); });
}

Operation *ReusePlanner::findMeetingPlace(Operation *op) {
  for (unsigned steps = 0; steps < limits::entries; ++steps) {
    if (isReachedByAll(op))
      return op;
    Operation *around = op->getParentOp();
    if (Block *above = branches.findDominator(op->getBlock())) {
      if (isOnCycle(op->getBlock(), above))
        break;
      op = above->getTerminator();
    } else if (isa<FunctionOpInterface>(around)) {
      auto [calls, escapes] = analysis.findCalls(around);
      if (escapes || calls.size() != 1)
        break;
      op = calls.front();
    } else if (isa<LoopLikeOpInterface>(around)) {
      break;
    } else {
      op = around;
    }
  }
  return nullptr;
}

bool ReusePlanner::canCompute(Value value, Operation *place, unsigned depth) {
  Operation *op = value.getDefiningOp();
  return branches.getDominance().properlyDominates(value, place) ||
         (op && depth < 8 && isPure(op) && op->getNumRegions() == 0 &&
          !isa<gpu::SubgroupBroadcastOp>(op) &&
          llvm::all_of(
              op->getOperands(),
              [&](Value operand) {
                return canCompute(operand, place, depth + 1);
              }));
}

void ReusePlanner::copyBefore(Operation *op, Operation *place,
                              IRMapping &copies) {
  for (Value operand : op->getOperands())
    if (!copies.contains(operand) &&
        !branches.getDominance().properlyDominates(operand, place))
      copyBefore(operand.getDefiningOp(), place, copies);
  OpBuilder(place).clone(*op, copies);
}

bool ReusePlanner::separatesTeams(Operation *barrier, Operation *allocation) {
  if (!isa<NVVM::SyncWarpOp, NVVM::BarrierOp>(barrier) ||
      barrier->getNumResults() > 0 ||
      !llvm::all_of(
          barrier->getOperands(),
          [&](Value operand) { return canCompute(operand, allocation); }) ||
      // In an inner loop, not all of its team need have come this way.
      isOnCycle(barrier->getBlock(), allocation->getBlock()))
    return false;
  if (auto ofWarp = dyn_cast<NVVM::SyncWarpOp>(barrier))
    return analysis.get(ofWarp.getMask()).getConstant() == -1 &&
           teamsKeepApart(allocation, [](int64_t thread, IntegerAnalysis &) {
             return thread / WarpAccess::lanes;
           });
  auto named = cast<NVVM::BarrierOp>(barrier);
  if (!named.getNumberOfThreads() || !named.getBarrierId())
    return false;
  // With more threads than it counts, any of them might meet.
  int64_t count =
      analysis.get(named.getNumberOfThreads()).getConstant().value_or(0);
  std::map<std::optional<int64_t>, int64_t> members;
  return teamsKeepApart(allocation,
                        [&](int64_t, IntegerAnalysis &own) {
                          std::optional<int64_t> id =
                              own.get(named.getBarrierId()).getConstant();
                          ++members[id];
                          return id;
                        }) &&
         llvm::all_of(llvm::make_second_range(members),
                      [&](int64_t own) { return own == count; });
}

/// One of the 16 barriers at which no smaller group may be waiting.
std::optional<int64_t> ReusePlanner::findFreeBarrier() {
  SmallVector<IntegerFacts> taken;
  auto take = [&](Value id) {
    taken.push_back(id ? analysis.get(id) : IntegerFacts::constant(0));
  };
  module.walk([&](Operation *op) {
    if (auto named = dyn_cast<NVVM::BarrierOp>(op);
        named && !isBlockBarrier(op))
      take(named.getBarrierId());
    else if (auto arrival = dyn_cast<NVVM::BarrierArriveOp>(op))
      take(arrival.getBarrierId());
  });
  for (int64_t id = 0; id < 16; ++id)
    if (llvm::none_of(taken, [&](const IntegerFacts &ids) {
          return ids.getMin() <= id && id <= ids.getMax();
        }))
      return id;
  return std::nullopt;
}

LogicalResult ReusePlanner::plan(Operation *allocation) {
  auto refuse = [&](StringRef why, StringRef advice) {
    return emitError(allocation->getLoc())
           << "a shared buffer exists once, but " << why << "; allocate it "
           << advice;
  };
  if (isRecursive(findThreadScope(allocation)))
    return refuse("this one is in a recursive function", "in the kernel");
  if (!mayRepeat(allocation))
    return success();
  if (outlivesItsTurn(allocation))
    return refuse("this one may still be in use when it is allocated again",
                  "outside the loop or function");
  auto isPrivate = [&] {
    return teamsKeepApart(
        allocation, [](int64_t thread, IntegerAnalysis &) { return thread; });
  };
  // In a block of unknown shape, threads with one x may meet at a barrier.
  bool knowsThreads = findBlockSizeAt(allocation).has_value();
  if (hasBarrierBetween(allocation) || (knowsThreads && isPrivate()))
    return success();
  freeBarrier = findFreeBarrier();
  if (Operation *place = freeBarrier ? findMeetingPlace(allocation) : nullptr) {
    barriers.insert({place, nullptr});
    return success();
  }
  if (!knowsThreads && isPrivate())
    return success();
  for (Operation *barrier : findCompanions(allocation)) {
    if (separatesTeams(barrier, allocation)) {
      barriers.insert({allocation, barrier});
      return success();
    }
  }
  return refuse("this one is allocated again in code that not all threads are "
                "known to reach, where no barrier can be added",
                "outside the loop or function, and wait before each reuse");
}

void ReusePlanner::addBarriers() {
  for (auto [place, model] : barriers) {
    ImplicitLocOpBuilder builder(place->getLoc(), place);
    if (model) {
      IRMapping copies;
      copyBefore(model, place, copies);
    } else if (freeBarrier == 0) {
      gpu::BarrierOp::create(builder);
    } else {
      NVVM::BarrierOp::create(
          builder, arith::ConstantIntOp::create(builder, *freeBarrier, 32));
    }
  }
}

LogicalResult mlir::layout::detail::separateReuses(ModuleOp root) {
  WalkResult result = root.walk([](gpu::GPUModuleOp module) {
    ReusePlanner planner(module);
    WalkResult planned = module.walk([&](Operation *op) {
      return WalkResult(success(!allocatesShared(op) ||
                                !op->getParentOfType<FunctionOpInterface>() ||
                                succeeded(planner.plan(op))));
    });
    if (!planned.wasInterrupted())
      planner.addBarriers();
    return planned;
  });
  return failure(result.wasInterrupted());
}
