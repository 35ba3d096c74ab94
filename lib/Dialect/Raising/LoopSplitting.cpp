//===- LoopSplitting.cpp - Loops that count through digits ----------------===//

#include "Dialect/Raising/LoopSplitting.h"
#include "mlir/Dialect/Affine/IR/AffineOps.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "llvm/ADT/SetVector.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

/// A shorter loop is unrolled, or has a body that outweighs its divisions.
static constexpr double leastTrips = 17;

//===----------------------------------------------------------------------===//
// The loops that can be split
//===----------------------------------------------------------------------===//

namespace {
/// A loop as `--convert-scf-to-cf` leaves it, with one way in and one way out.
struct BranchLoop {
  arith::CmpIOp test;
  cf::CondBranchOp branch;
  cf::BranchOp entry = {}, latch = {};
  llvm::SmallSetVector<Block *, 8> body = {};
};
} // namespace

static std::optional<BranchLoop> matchBranchLoop(BlockArgument counter) {
  constexpr size_t mostBlocks = 64;
  Block *header = counter.getOwner();
  BranchLoop loop{dyn_cast<arith::CmpIOp>(header->front()),
                  dyn_cast<cf::CondBranchOp>(header->back())};
  if (!loop.test || !loop.branch || loop.test->getNextNode() != loop.branch ||
      loop.test.getPredicate() != arith::CmpIPredicate::slt ||
      loop.test.getLhs() != counter || !loop.test->hasOneUse() ||
      loop.test.getRhs().getParentBlock() == header ||
      loop.branch.getCondition() != loop.test ||
      loop.branch->getNumOperands() != 1 ||
      !loop.branch.getTrueDest()->hasOneUse())
    return std::nullopt;
  loop.body.insert(loop.branch.getTrueDest());
  for (size_t k = 0; k < loop.body.size(); ++k) {
    Block *block = loop.body[k];
    if (k == mostBlocks || block == header ||
        block == loop.branch.getFalseDest() || block->hasNoSuccessors())
      return std::nullopt;
    for (Block *next : block->getSuccessors())
      if (next != header)
        loop.body.insert(next);
  }
  for (Operation *user : header->getUsers()) {
    cf::BranchOp &own =
        loop.body.contains(user->getBlock()) ? loop.latch : loop.entry;
    if (own || !isa<cf::BranchOp>(user) || !user->getDiscardableAttrs().empty())
      return std::nullopt;
    own = cast<cf::BranchOp>(user);
  }
  for (Block *block : llvm::drop_begin(loop.body))
    for (Block *before : block->getPredecessors())
      if (!loop.body.contains(before))
        return std::nullopt;
  Region *region = header->getParent();
  for (Operation *user : counter.getUsers())
    if (user != loop.test &&
        !loop.body.contains(
            region->findAncestorBlockInRegion(*user->getBlock())))
      return std::nullopt;
  return loop.entry && loop.latch ? std::optional(loop) : std::nullopt;
}

static scf::ForOp findPlainLoop(Value counter) {
  scf::ForOp loop = scf::getForInductionVarOwner(counter);
  return loop && !loop.getUnsignedCmp() && loop->getDiscardableAttrs().empty()
             ? loop
             : nullptr;
}

static std::optional<IntegerAnalysis::LoopBounds>
findBounds(BlockArgument counter, IntegerAnalysis &analysis) {
  Operation *op = counter.getOwner()->getParentOp();
  auto affine = dyn_cast<affine::AffineForOp>(op);
  if (findPlainLoop(counter) ||
      (affine && affine.getInductionVar() == counter &&
       affine.hasConstantBounds() && op->getDiscardableAttrs().empty()))
    return analysis.getBounds(op).front();
  if (counter.getOwner()->isEntryBlock())
    return std::nullopt;
  std::optional<IntegerAnalysis::Counter> own = analysis.findCounter(counter);
  std::optional<BranchLoop> loop =
      own ? matchBranchLoop(counter) : std::nullopt;
  if (!loop || loop->latch.getOperand(counter.getArgNumber()) != own->next)
    return std::nullopt;
  return {{counter, analysis.get(own->first), analysis.get(loop->test.getRhs()),
           analysis.get(own->step)}};
}

void LoopSplits::addOffset(const Form &offset, Block *block, IndexForms &forms,
                           const Loops &loops) {
  for (const Term &term : offset.sum.getTerms()) {
    if (term.factors.empty())
      continue;
    Factor digit = forms.getFactor(term.factors.back());
    int64_t divisor = digit.divisor.coefficient;
    if (digit.kind != Factor::Quotient || !digit.divisor.factors.empty())
      continue;
    Polynomial dividend = forms.getDividend(digit.dividend);
    for (const Term &part : dividend.getTerms()) {
      auto counter = dyn_cast_if_present<BlockArgument>(
          part.factors.size() == 1 ? forms.getFactor(part.factors.front()).value
                                   : Value());
      std::optional<Loops::Count> count =
          counter ? loops.findCount(counter) : std::nullopt;
      if (!count || count->trips < leastTrips ||
          loops.getDepth(block) != loops.getDepth(counter.getOwner()))
        continue;
      auto bounds = findBounds(counter, forms.getAnalysis());
      int64_t step = bounds ? bounds->step.getConstant().value_or(0) : 0,
              stride = 0;
      if (step <= 0 || part.coefficient <= 0 || bounds->lower.getMin() < 0 ||
          llvm::MulOverflow(step, part.coefficient, stride) ||
          divisor % stride != 0 || divisor == stride)
        continue;
      // The other terms must never carry into the counter's digit.
      Form rest = forms.bound(dividend - part, offset.dividends);
      int64_t period = divisor / stride;
      if (rest.min < 0 || rest.max >= stride ||
          period * step > llvm::maxIntN(bounds->step.getWidth()) ||
          bounds->lower.getMultiple() % (period * step) != 0 ||
          bounds->upper.getMultiple() % (period * step) != 0)
        continue;
      Split &split =
          splits.try_emplace(counter, Split{period, {}, step}).first->second;
      split.period = std::min(split.period, period);
    }
  }
}

/// What `op` divides its first operand by first, or null.
static Value findLastDivisor(Operation *op) {
  if (auto digits = dyn_cast<affine::AffineDelinearizeIndexOp>(op))
    return digits.getNumResults() > 1
               ? dyn_cast<Value>(digits.getMixedBasis().back())
               : Value();
  return llvm::is_contained({Binary::Div, Binary::DivU, Binary::FloorDiv,
                             Binary::Rem, Binary::RemU},
                            classify(op))
             ? op->getOperand(1)
             : Value();
}

void LoopSplits::addDivision(Operation *op, IntegerAnalysis &analysis,
                             const Loops &loops) {
  Value size = findLastDivisor(op);
  scf::ForOp loop = size ? findPlainLoop(op->getOperand(0)) : nullptr;
  if (!loop || op->getBlock() != loop.getBody() ||
      !loop.isDefinedOutsideOfLoop(size) || analysis.get(size).getConstant() ||
      !isZeroInteger(loop.getLowerBound()) || !isOneInteger(loop.getStep()) ||
      loops.findCount(loop.getInductionVar())->trips < leastTrips ||
      (classify(op) && analysis.get(size).getMin() < 0) ||
      loop.getBody()
          ->walk([](LoopLikeOpInterface) { return WalkResult::interrupt(); })
          .wasInterrupted())
    return;
  splits.try_emplace(loop.getInductionVar(), Split{0, op});
}

//===----------------------------------------------------------------------===//
// Splitting
//===----------------------------------------------------------------------===//

static Value createInteger(ImplicitLocOpBuilder &builder, Value like,
                           int64_t value) {
  return arith::ConstantOp::create(
      builder, builder.getIntegerAttr(like.getType(), value));
}

static Value scale(ImplicitLocOpBuilder &builder, Value count, Value factor) {
  return builder.createOrFold<arith::MulIOp>(count, factor,
                                             arith::IntegerOverflowFlags::nsw);
}

/// Gives the uses of `inner` the counter as it was.
static void joinCounters(ImplicitLocOpBuilder &builder, Value outer, Value span,
                         Value inner, int64_t step) {
  SmallVector<OpOperand *> uses(llvm::make_pointer_range(inner.getUses()));
  Value start = scale(builder, outer, span);
  Value whole = arith::AddIOp::create(
      builder, start,
      scale(builder, inner, createInteger(builder, inner, step)),
      arith::IntegerOverflowFlags::nsw);
  for (OpOperand *use : uses)
    use->set(whole);
}

/// Moves `inner` into the empty loop `outer`, which carries the same values.
template <typename YieldOp, typename LoopOp>
static void nest(LoopOp outer, LoopOp inner) {
  inner->replaceAllUsesWith(outer);
  Block *body = outer.getBody();
  body->clear();
  inner->moveBefore(body, body->end());
  for (auto [initial, carried] :
       llvm::zip_equal(inner.getInitsMutable(), outer.getRegionIterArgs()))
    initial.set(carried);
  auto builder = OpBuilder::atBlockEnd(body);
  YieldOp::create(builder, inner.getLoc(), inner.getResults());
}

static void splitAffine(affine::AffineForOp loop, int64_t period) {
  ImplicitLocOpBuilder builder(loop.getLoc(), loop);
  int64_t step = loop.getStepAsInt(), span = period * step;
  auto outer = affine::AffineForOp::create(
      builder, loop.getConstantLowerBound() / span,
      loop.getConstantUpperBound() / span, 1, loop.getInits());
  nest<affine::AffineYieldOp>(outer, loop);
  loop.setConstantLowerBound(0);
  loop.setConstantUpperBound(period);
  loop.setStep(1);
  builder.setInsertionPointToStart(loop.getBody());
  auto whole = affine::AffineApplyOp::create(
      builder,
      AffineMap::get(2, 0,
                     builder.getAffineDimExpr(0) * span +
                         builder.getAffineDimExpr(1) * step),
      ValueRange{outer.getInductionVar(), loop.getInductionVar()});
  loop.getInductionVar().replaceAllUsesExcept(whole, whole);
}

static void splitByConstant(scf::ForOp loop, int64_t period, int64_t step) {
  ImplicitLocOpBuilder builder(loop.getLoc(), loop);
  Value counter = loop.getInductionVar();
  Value span = createInteger(builder, counter, period * step),
        one = createInteger(builder, counter, 1);
  Value lower =
            builder.createOrFold<arith::DivSIOp>(loop.getLowerBound(), span),
        upper =
            builder.createOrFold<arith::DivSIOp>(loop.getUpperBound(), span);
  loop.setLowerBound(createInteger(builder, counter, 0));
  loop.setUpperBound(createInteger(builder, counter, period));
  loop.setStep(one);
  auto outer = scf::ForOp::create(builder, lower, upper, one, loop.getInits());
  nest<scf::YieldOp>(outer, loop);
  builder.setInsertionPointToStart(loop.getBody());
  joinCounters(builder, outer.getInductionVar(), span, counter, step);
}

static void splitBySize(scf::ForOp loop, Value size) {
  ImplicitLocOpBuilder builder(loop.getLoc(), loop);
  Value inner = loop.getInductionVar(), zero = loop.getLowerBound(),
        one = loop.getStep();
  llvm::SmallSetVector<Operation *, 2> divisions;
  for (Operation *user : inner.getUsers())
    if (findLastDivisor(user) == size && user->getOperand(0) == inner &&
        user->getBlock() == loop.getBody())
      divisions.insert(user);
  // A loop that does not run may have any size.
  Value span = arith::MaxSIOp::create(builder, size, one);
  Value end = arith::MaxSIOp::create(builder, loop.getUpperBound(), zero);
  auto outer = scf::ForOp::create(
      builder, zero, arith::CeilDivUIOp::create(builder, end, span), one,
      loop.getInits());
  nest<scf::YieldOp>(outer, loop);
  Value quotient = outer.getInductionVar();
  builder.setInsertionPoint(loop);
  loop.setUpperBound(arith::MinSIOp::create(
      builder, span,
      arith::SubIOp::create(builder, end, scale(builder, quotient, span))));

  builder.setInsertionPointToStart(loop.getBody());
  joinCounters(builder, quotient, span, inner, 1);
  for (Operation *op : divisions) {
    SmallVector<Value> digits{quotient};
    if (auto split = dyn_cast<affine::AffineDelinearizeIndexOp>(op)) {
      // The outer bound is left out, as it may be defined in the loop.
      SmallVector<OpFoldResult> basis = split.getPaddedBasis();
      OpBuilder before(op);
      if (basis.size() > 2)
        digits = affine::AffineDelinearizeIndexOp::create(
                     before, op->getLoc(), quotient,
                     ArrayRef(basis).drop_front().drop_back(),
                     /*hasOuterBound=*/false)
                     .getResults();
      digits.push_back(inner);
    } else if (classify(op) == Binary::Rem || classify(op) == Binary::RemU) {
      digits = {inner};
    }
    op->replaceAllUsesWith(digits);
    op->erase();
  }
}

/// The header stays, as that of the outer loop.
static void splitBranches(BlockArgument counter, int64_t period, int64_t step) {
  BranchLoop loop = *matchBranchLoop(counter);
  Block *header = counter.getOwner(), *body = loop.body.front();
  unsigned number = counter.getArgNumber();
  ImplicitLocOpBuilder builder(loop.test.getLoc(), loop.entry);
  Value span = createInteger(builder, counter, period * step),
        zero = createInteger(builder, counter, 0),
        one = createInteger(builder, counter, 1),
        trips = createInteger(builder, counter, period);
  for (OpOperand *bound :
       {&loop.entry->getOpOperand(number), &loop.test.getRhsMutable()})
    bound->set(builder.createOrFold<arith::DivSIOp>(bound->get(), span));

  Block *inner = builder.createBlock(
      body, header->getArgumentTypes(),
      SmallVector<Location>(header->getNumArguments(), builder.getLoc()));
  for (auto [old, own] :
       llvm::zip_equal(header->getArguments(), inner->getArguments()))
    old.replaceUsesWithIf(own, [&](OpOperand &use) {
      return loop.body.contains(header->getParent()->findAncestorBlockInRegion(
          *use.getOwner()->getBlock()));
    });
  Value count = inner->getArgument(number);
  builder.setInsertionPointToStart(body);
  joinCounters(builder, counter, span, count, step);

  auto increase = [&](Value value) {
    return arith::AddIOp::create(builder, value, one,
                                 arith::IntegerOverflowFlags::nsw);
  };
  builder.setInsertionPoint(loop.latch);
  Operation *increment = loop.latch.getOperand(number).getDefiningOp();
  loop.latch.setOperand(number, increase(count));
  loop.latch.setDest(inner);
  if (increment && increment->use_empty())
    increment->erase();

  Block *next = builder.createBlock(body);
  SmallVector<Value> passed(inner->getArguments());
  passed[number] = increase(counter);
  cf::BranchOp::create(builder, header, passed);
  builder.setInsertionPointToEnd(inner);
  cf::CondBranchOp::create(
      builder,
      arith::CmpIOp::create(builder, arith::CmpIPredicate::slt, count, trips),
      body, next);
  passed.assign(header->args_begin(), header->args_end());
  passed[number] = zero;
  loop.branch.setSuccessor(inner, 0);
  loop.branch.getTrueDestOperandsMutable().assign(passed);
}

void LoopSplits::carryOut() const {
  for (const auto &[counter, split] : splits) {
    scf::ForOp loop = scf::getForInductionVarOwner(counter);
    if (split.division)
      splitBySize(loop, findLastDivisor(split.division));
    else if (loop)
      splitByConstant(loop, split.period, split.step);
    else if (auto affine = affine::getForInductionVarOwner(counter))
      splitAffine(affine, split.period);
    else if (matchBranchLoop(cast<BlockArgument>(counter)))
      splitBranches(cast<BlockArgument>(counter), split.period, split.step);
  }
}
