//===- DeadCode.cpp - Code that never runs --------------------------------===//

#include "Dialect/Analysis/Integers/DeadCode.h"
#include "Dialect/IR/Accesses.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/UB/IR/UBOps.h"
#include "mlir/IR/IntegerSet.h"
#include "llvm/ADT/SetVector.h"
#include "llvm/IR/Instructions.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// Empty where it depends on run-time values.
using Verdict = std::optional<bool>;

static Verdict both(Verdict a, Verdict b) {
  if (a == false || b == false)
    return false;
  return a && b ? Verdict(true) : std::nullopt;
}

static Verdict negate(Verdict a) { return a ? Verdict(!*a) : std::nullopt; }

static Verdict compare(llvm::CmpInst::Predicate predicate,
                       const IntegerFacts &a, const IntegerFacts &b) {
  if (a.getRange().icmp(predicate, b.getRange()))
    return true;
  if (a.getRange().icmp(llvm::CmpInst::getInversePredicate(predicate),
                        b.getRange()))
    return false;
  return std::nullopt;
}

static Verdict holds(Value condition, IntegerAnalysis &analysis) {
  return compare(llvm::CmpInst::ICMP_NE, analysis.get(condition),
                 IntegerFacts::constant(0, /*width=*/1));
}

/// Whether `region` runs when its op does.
static Verdict runs(Region &region, IntegerAnalysis &analysis) {
  Operation *op = region.getParentOp();
  bool isFirst = region.getRegionNumber() == 0;
  Verdict all = true;
  if (auto branch = dyn_cast<scf::IfOp>(op)) {
    Verdict taken = holds(branch.getCondition(), analysis);
    return isFirst ? taken : negate(taken);
  }
  if (auto branch = dyn_cast<affine::AffineIfOp>(op)) {
    IntegerSet set = branch.getIntegerSet();
    for (auto [k, constraint] : llvm::enumerate(set.getConstraints()))
      all = both(all, compare(set.isEq(k) ? llvm::CmpInst::ICMP_EQ
                                          : llvm::CmpInst::ICMP_SGE,
                              analysis.get(constraint, op->getOperands(),
                                           set.getNumDims()),
                              IntegerFacts::constant(0)));
    return isFirst ? all : negate(all);
  }
  if (auto choice = dyn_cast<scf::IndexSwitchOp>(op)) {
    for (auto [number, own] :
         llvm::zip_equal(choice.getCases(), choice.getCaseRegions())) {
      Verdict taken =
          compare(llvm::CmpInst::ICMP_EQ, analysis.get(choice.getArg()),
                  IntegerFacts::constant(number));
      if (&own == &region)
        return taken;
      all = both(all, negate(taken));
    }
    return all;
  }
  if (auto loop = dyn_cast<scf::WhileOp>(op)) {
    Verdict goesOn = holds(loop.getConditionOp().getCondition(), analysis);
    return isFirst ? true : goesOn;
  }
  SmallVector<IntegerAnalysis::LoopBounds, 1> loops = analysis.getBounds(op);
  for (const IntegerAnalysis::LoopBounds &own : loops)
    all = both(all, compare(own.isUnsigned ? llvm::CmpInst::ICMP_ULT
                                           : llvm::CmpInst::ICMP_SLT,
                            own.lower, own.upper));
  if (loops.empty() &&
      !isa<gpu::LaunchOp, scf::ExecuteRegionOp, memref::AllocaScopeOp>(op))
    return std::nullopt;
  return all;
}

bool mlir::layout::detail::surelyRuns(Operation *op,
                                      IntegerAnalysis &analysis) {
  if (Value predicate = getPredicate(op);
      predicate && holds(predicate, analysis) != true)
    return false;
  for (; op->getParentOp(); op = op->getParentOp()) {
    if (!op->getBlock()->isEntryBlock())
      return false;
    if (op->getParentOp()->hasTrait<OpTrait::IsIsolatedFromAbove>())
      break;
    if (runs(*op->getParentRegion(), analysis) != true)
      return false;
  }
  return true;
}

bool mlir::layout::detail::surelyRuns(Region &region,
                                      IntegerAnalysis &analysis) {
  return runs(region, analysis) == true;
}

static bool mayReach(Block *block, IntegerAnalysis &analysis,
                     ReachedBlocks &reached) {
  for (SmallVector<Block *> pending{&block->getParent()->front()};
       !pending.empty();) {
    Block *next = pending.pop_back_val();
    if (!reached.insert(next).second)
      continue;
    auto branch = dyn_cast<cf::CondBranchOp>(next->back());
    if (Verdict taken =
            branch ? holds(branch.getCondition(), analysis) : std::nullopt)
      pending.push_back(*taken ? branch.getTrueDest() : branch.getFalseDest());
    else
      llvm::append_range(pending, next->getSuccessors());
  }
  return reached.contains(block);
}

bool mlir::layout::detail::mayRun(Operation *op, IntegerAnalysis &analysis,
                                  ReachedBlocks &reached) {
  for (; op->getParentOp(); op = op->getParentOp()) {
    if (!mayReach(op->getBlock(), analysis, reached))
      return false;
    if (op->getParentOp()->hasTrait<OpTrait::IsIsolatedFromAbove>())
      break;
    if (runs(*op->getParentRegion(), analysis) == false)
      return false;
  }
  return true;
}

/// Leaves only the terminator, which passes on poison.
static void gut(Block &block, RewriterBase &rewriter) {
  Operation *last = block.getTerminator();
  rewriter.setInsertionPoint(last);
  SmallVector<Operation *> ops(
      llvm::make_pointer_range(block.without_terminator()));
  for (Operation *op : llvm::reverse(ops)) {
    for (Value result : op->getResults())
      if (!result.use_empty())
        result.replaceAllUsesWith(
            ub::PoisonOp::create(rewriter, op->getLoc(), result.getType()));
    rewriter.eraseOp(op);
  }
}

/// The ops that may yield layouts go altogether, since no layout is poison.
static void eraseRegion(Region &dead, RewriterBase &rewriter) {
  Operation *op = dead.getParentOp();
  if (auto loop = dyn_cast<scf::ForOp>(op))
    return rewriter.replaceOp(op, loop.getInitArgs());
  if (!isa<scf::IfOp>(op))
    return gut(dead.front(), rewriter);
  Region &live = op->getRegion(1 - dead.getRegionNumber());
  if (live.empty())
    return rewriter.eraseOp(op);
  Operation *yield = live.front().getTerminator();
  rewriter.inlineBlockBefore(&live.front(), op);
  rewriter.replaceOp(op, yield->getOperands());
  rewriter.eraseOp(yield);
}

static bool hasLayoutOps(Region &region) {
  return region
      .walk([](Operation *op) {
        return isa_and_present<LayoutDialect>(op->getDialect())
                   ? WalkResult::interrupt()
                   : WalkResult::advance();
      })
      .wasInterrupted();
}

bool mlir::layout::detail::eraseDeadCode(Operation *root,
                                         IntegerAnalysis &analysis) {
  SmallVector<Region *> regions;
  SmallVector<Operation *> accesses;
  SmallVector<std::pair<cf::CondBranchOp, bool>> branches;
  root->walk<WalkOrder::PreOrder>([&](Region *region) {
    Operation *owner = region->getParentOp();
    if (owner != root && !region->empty() && runs(*region, analysis) == false &&
        (isa<scf::IfOp, scf::ForOp>(owner) || hasLayoutOps(*region))) {
      regions.push_back(region);
      return WalkResult::skip();
    }
    for (Operation &op : region->getOps()) {
      if (Value predicate = getPredicate(&op);
          predicate && holds(predicate, analysis) == false &&
          llvm::all_of(op.getResultTypes(), hasZero))
        accesses.push_back(&op);
      if (auto branch = dyn_cast<cf::CondBranchOp>(op))
        if (Verdict taken = holds(branch.getCondition(), analysis))
          branches.emplace_back(branch, *taken);
    }
    return WalkResult::advance();
  });

  IRRewriter rewriter(root->getContext());
  for (Operation *op : accesses) {
    rewriter.setInsertionPoint(op);
    if (auto load = dyn_cast<LoadOp>(op))
      load.replaceAllUsesWith(
          createZero(rewriter, op->getLoc(), load.getType()));
    rewriter.eraseOp(op);
  }
  for (auto [branch, taken] : branches) {
    rewriter.setInsertionPoint(branch);
    rewriter.replaceOpWithNewOp<cf::BranchOp>(
        branch, taken ? branch.getTrueDest() : branch.getFalseDest(),
        taken ? branch.getTrueOperands() : branch.getFalseOperands());
  }
  for (Region *region : regions)
    eraseRegion(*region, rewriter);
  return !regions.empty() || !accesses.empty() || !branches.empty();
}
