//===- Teams.cpp - The threads that exchange values -----------------------===//

#include "Dialect/Analysis/Accesses/Teams.h"
#include "Dialect/Analysis/Threads/Uniformity.h"
#include "Dialect/IR/Accesses.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// A function has the size that all kernels which call it have.
std::optional<Dim3> TeamFinder::findBlock(Operation *op) {
  Operation *scope = findThreadScope(op);
  if (auto [known, isNew] = blocks.try_emplace(scope); !isNew)
    return known->second;
  std::optional<Dim3> size = findKnownBlockSize(scope);
  if (!size && isa<FunctionOpInterface>(scope) &&
      !gpu::GPUDialect::isKernel(scope)) {
    auto [calls, escapes] =
        evaluation.getIntegers().getAnalysis().findCalls(scope);
    auto sizes = llvm::map_to_vector(
        calls, [&](Operation *call) { return findBlock(call); });
    if (!escapes && !sizes.empty() && llvm::all_equal(sizes))
      size = sizes.front();
  }
  return blocks[scope] = size;
}

bool TeamFinder::hasWholeWarps(Operation *op) {
  std::optional<Dim3> size = findBlock(op);
  return !size || (*size)[0] * (*size)[1] * (*size)[2] % 32 == 0;
}

/// Whether it is the same in each block, and each time.
static bool followsFromThreadId(Value value) {
  llvm::SetVector<Value> sources;
  sources.insert(value);
  for (size_t k = 0; k < sources.size(); ++k) {
    Value source = sources[k];
    Operation *op = source.getDefiningOp();
    if (auto launch =
            dyn_cast<gpu::LaunchOp>(source.getParentBlock()->getParentOp());
        launch && !op) {
      auto [x, y, z] = launch.getThreadIds();
      auto [width, height, depth] = launch.getBlockSize();
      if (llvm::is_contained({x, y, z, width, height, depth}, source))
        continue;
    }
    if (!op ||
        !(isa<gpu::ThreadIdOp, gpu::LaneIdOp, gpu::BlockDimOp, AssumeOp>(op) ||
          (isMemoryEffectFree(op) && op->getNumRegions() == 0 &&
           llvm::is_contained<StringRef>({"affine", "arith", "index", "layout"},
                                         op->getName().getDialectNamespace()))))
      return false;
    sources.insert_range(op->getOperands());
  }
  return true;
}

/// Unless `condition` is certain to be the opposite of `wanted`.
static bool mayBe(Value condition, bool wanted, Thread &thread) {
  SmallVector<Value> parts{condition};
  DenseSet<Value> seen;
  while (!parts.empty()) {
    Value part = parts.pop_back_val();
    Operation *op = part.getDefiningOp();
    if (!seen.insert(part).second)
      continue;
    if (wanted ? isa_and_present<arith::AndIOp>(op)
               : isa_and_present<arith::OrIOp>(op)) {
      llvm::append_range(parts, op->getOperands());
    } else if (followsFromThreadId(part)) {
      if (std::optional<int64_t> found = thread.evaluateInteger(part);
          found && (*found != 0) != wanted)
        return false;
    }
  }
  return true;
}

/// `op` and the calls that lead to it, as far as `goesOn` holds. Returns
/// whether that is all the way to a kernel.
bool TeamFinder::climbCalls(Operation *op,
                            function_ref<bool(Operation *)> goesOn) {
  llvm::SetVector<Operation *> sites;
  sites.insert(op);
  bool reachesKernel = false;
  for (size_t k = 0; k < sites.size(); ++k) {
    Operation *scope = findThreadScope(sites[k]);
    if (!goesOn(sites[k]))
      continue;
    size_t callers = 0;
    if (!isa<gpu::LaunchOp>(scope) && !gpu::GPUDialect::isKernel(scope)) {
      auto [calls, escapes] =
          evaluation.getIntegers().getAnalysis().findCalls(scope);
      sites.insert_range(calls);
      callers = calls.size();
    }
    reachesKernel |= callers == 0;
  }
  return reachesKernel;
}

/// Whether the branches into `block` and its dominators may let `thread` in.
static bool mayEnter(Block *block, Thread &thread, DominanceInfo &dominance) {
  if (auto branch = dyn_cast<scf::IfOp>(block->getParentOp()))
    return mayBe(branch.getCondition(), block == branch.thenBlock(), thread);
  if (block->isEntryBlock())
    return true;
  for (DominanceInfoNode *node = dominance.getNode(block); node;
       node = node->getIDom())
    if (Block *before = node->getBlock()->getSinglePredecessor())
      if (auto branch = dyn_cast<cf::CondBranchOp>(before->getTerminator());
          branch && !mayBe(branch.getCondition(),
                           node->getBlock() == branch.getTrueDest(), thread))
        return false;
  return true;
}

bool TeamFinder::mayReach(Operation *op, Thread &thread) {
  return climbCalls(op, [&](Operation *site) {
    for (Operation *scope = findThreadScope(site); site != scope;
         site = site->getParentOp())
      if (!mayEnter(site->getBlock(), thread, dominance))
        return false;
    return true;
  });
}

bool TeamFinder::isReachedByWholeWarps(Operation *op) {
  bool isTogether = true;
  climbCalls(op, [&](Operation *site) {
    return isTogether &= Uniformity(findThreadScope(site),
                                    evaluation.getIntegers().getAnalysis(), 32)
                             .isReachedTogether(site);
  });
  return isTogether;
}

Expected<Teams> TeamFinder::find(Operation *op, Value thread, int64_t size) {
  if (!isInKernel(op))
    return undefined("only the threads of a kernel can exchange values");
  std::optional<Dim3> block = findBlock(op);
  if (!block ||
      llvm::any_of(*block, [](int64_t own) { return own < 1 || own > 1024; }) ||
      (*block)[0] * (*block)[1] * (*block)[2] > 1024)
    return withNote(
        undefined("threads have to exchange values here, but the size of the "
                  "block is not a known one of up to 1024 threads"),
        "give the kernel a known_block_size, or gpu.launch constant sizes");
  auto [width, height, depth] = *block;
  int64_t threads = width * height * depth;
  if (size > threads)
    return undefined("its layout has ", size, " threads, but the block only ",
                     threads);
  std::vector<int64_t> indices;
  SmallVector<bool> mayRun;
  DenseMap<Value, Attribute> constants;
  for (int64_t id = 0; id < threads; ++id) {
    Thread own({id % width, id / width % height, id / width / height}, *block,
               0, nullptr, constants);
    indices.push_back(own.evaluateInteger(thread).value_or(-1));
    mayRun.push_back(mayReach(op, own));
  }
  auto startsTeam = [&](int64_t id) {
    return id + size <= threads &&
           llvm::equal(ArrayRef(indices).slice(id, size), llvm::seq(size));
  };
  Teams teams{*block, llvm::find(indices, 0) - indices.begin(), size};
  while (startsTeam(teams.first + teams.count * size))
    ++teams.count;
  int64_t end = teams.first + teams.count * size;
  if (!followsFromThreadId(thread) || teams.count == 0 ||
      llvm::any_of(llvm::seq(end, threads), startsTeam))
    return withNote(
        undefined("its first index is not known to count ", size,
                  " consecutive threads of the ", threads, " in the block"),
        "compute it from gpu.thread_id and constants alone, in this function");
  for (int64_t id = 0; id < threads; ++id) {
    if (id < teams.first || id >= end) {
      if (mayRun[id])
        return withNote(
            undefined("thread ", id, " of the block's ", threads,
                      " may run it, but is in no team of ", size),
            "take the index modulo that, or keep the others out with an scf.if "
            "on gpu.thread_id");
    } else if (int64_t leader = id - (id - teams.first) % size;
               mayRun[id] != mayRun[leader]) {
      return undefined("the threads ", leader, " and ", id,
                       " are in one team of ", size,
                       ", but only one of them runs it");
    }
  }
  bool fitsWarps = size % 32 == 0 ? teams.first % 32 == 0
                                  : 32 % size == 0 && hasWholeWarps(op) &&
                                        teams.first % 32 == 0 && end % 32 == 0;
  if (!fitsWarps && !teams.isWholeBlock())
    return undefined("the threads ", teams.first, " to ", end - 1,
                     " run it in teams of ", size,
                     ", which are neither the block, nor whole warps, nor "
                     "equal parts of whole warps");
  if (size < 32 && !teams.isWholeBlock() && !isReachedByWholeWarps(op))
    return undefined("teams of ", size,
                     " threads need their whole warp to run it, but its lanes "
                     "may take different branches");
  return teams;
}

/// Null for barrier 0. This goes by names, so that raising links no NVVM.
static Value findBarrierId(Operation *op) {
  StringRef name = op->getName().getStringRef();
  if (name == "nvvm.barrier.arrive")
    return op->getNumOperands() == 2 ? op->getOperand(0) : Value();
  if (name != "nvvm.barrier")
    return {};
  auto counts = op->getAttrOfType<DenseI32ArrayAttr>("operandSegmentSizes");
  return counts && counts[0] == 1 ? op->getOperand(0) : Value();
}

Expected<std::optional<int64_t>> TeamFinder::findBarriers(Operation *op,
                                                          const Teams &teams) {
  constexpr int64_t named = 16;
  if (teams.size <= 32 || teams.isWholeBlock())
    return std::nullopt;
  // Kernels that may share functions share one numbering.
  Operation *owner = findThreadScope(op);
  if (Operation *module = op->getParentOfType<gpu::GPUModuleOp>();
      module &&
      (!gpu::GPUDialect::isKernel(owner) ||
       owner->walk([](CallOpInterface) { return WalkResult::interrupt(); })
           .wasInterrupted()))
    owner = module;
  auto [found, isNew] = barriers.try_emplace(owner);
  Barriers &own = found->second;
  auto take = [&](Value id) {
    IntegerFacts ids = id ? evaluation.getIntegers().getAnalysis().get(id)
                          : IntegerFacts::constant(0);
    for (int64_t k = 0; k < named; ++k)
      own.taken |= uint32_t(ids.getMin() <= k && k <= ids.getMax()) << k;
  };
  if (isNew)
    owner->walk([&](Operation *other) { take(findBarrierId(other)); });
  if (auto same = own.ofTeams.find(teams.getKey()); same != own.ofTeams.end())
    return same->second;
  // Programs number their own from 1 up.
  for (int64_t first = named - teams.count; first > 0; --first) {
    if (uint32_t wanted = ((1U << teams.count) - 1) << first;
        !(own.taken & wanted)) {
      own.taken |= wanted;
      return own.ofTeams[teams.getKey()] = first;
    }
  }
  return withNote(undefined("it needs ", teams.count,
                            " named barriers in a row, but the kernel may be "
                            "using too many of the ",
                            named),
                  own.taken == 1
                      ? "take larger teams: barrier 0 is the block's"
                      : "bound the ids of nvvm.barrier, or use fewer");
}
