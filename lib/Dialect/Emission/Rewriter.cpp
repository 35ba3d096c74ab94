//===- Rewriter.cpp - Putting evaluated layouts into the IR ---------------===//

#include "Dialect/Emission/Rewriter.h"
#include "Dialect/IR/Accesses.h"
#include "Dialect/IR/UpstreamChanges.h"
#include "mlir/Dialect/ControlFlow/IR/ControlFlowOps.h"
#include "mlir/Dialect/Func/Extensions/InlinerExtension.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Dialect/LLVMIR/LLVMDialect.h"
#include "mlir/Dialect/MemRef/IR/MemRef.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/Dialect/UB/IR/UBOps.h"
#include "mlir/Dialect/Vector/IR/VectorOps.h"
#include "mlir/IR/IRMapping.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

void mlir::layout::detail::insertRewriterDialects(DialectRegistry &registry) {
  registry.insert<LayoutDialect, arith::ArithDialect, cf::ControlFlowDialect,
                  LLVM::LLVMDialect, memref::MemRefDialect, scf::SCFDialect,
                  ub::UBDialect, vector::VectorDialect>();
  func::registerInlinerExtension(registry);
}

/// The body may have no effects. So its checks run after the op, on the value
/// that the body saw last.
static void moveChecksBehind(memref::GenericAtomicRMWOp op) {
  SmallVector<cf::AssertOp> checks;
  op.walk([&](cf::AssertOp check) { checks.push_back(check); });
  if (checks.empty())
    return;
  OpBuilder builder(op->getNextNode());
  IRMapping copies;
  copies.map(op.getCurrentValue(), op.getResult());
  for (Operation &step : op.getBody()->without_terminator())
    builder.clone(step, copies);
  for (cf::AssertOp check : checks)
    check.erase();
}

void Rewriter::run(Operation *root) {
  for (Region &region : root->getRegions())
    visit(region);
  // A replacement may itself be a result that is replaced, but an earlier one.
  for (auto [from, to] : llvm::reverse(replacements))
    from.replaceAllUsesWith(to);
  for (Operation *op : replaced)
    op->dropAllReferences();
  for (BlockArgument argument : deadArguments)
    argument.getOwner()->eraseArgument(argument.getArgNumber());
  for (Operation *op : replaced)
    if (!isa<ConstantOp>(op) || op->use_empty())
      op->erase();
  emitter.getBuilder().eraseUnused();
  root->walk(moveChecksBehind);
}

void Rewriter::replace(Operation *op, ValueRange values) {
  for (auto [result, value] : llvm::zip(op->getResults(), values))
    if (value)
      replacements.emplace_back(result, value);
  replaced.push_back(op);
}

void Rewriter::visit(Region &region) {
  visitInOrder<LeafEmitter::Scope>(region, emitter,
                                   [&](Operation *op) { visit(op); });
}

/// Returns false if `op` has a result without a value.
bool Rewriter::replaceResults(Operation *op) {
  auto isKnown = [&](Value value) { return evaluation.isKnown(value); };
  if (!llvm::all_of(op->getResults(), isKnown) ||
      (op->getNumResults() == 0 &&
       !(isa<AlgebraOpInterface>(op) && isKnown(op->getOperand(0)))))
    return false;
  SmallVector<Value> values;
  for (Value result : op->getResults()) {
    Value &value = values.emplace_back();
    if (isAlgebraType(result.getType()) || result.use_empty())
      continue;
    Datum datum = evaluation.lookup(result).value_or(Datum());
    if (std::optional<Leaf> leaf = datum.asLeaf()) {
      value = emitter.emitIndex(*leaf);
      continue;
    }
    if (const auto *offset = datum.getIf<Offset>()) {
      value = emitter.emitSigned(offset->getInteger());
      continue;
    }
    value = emitter.emitTruth(std::get<Truth>(datum));
  }
  replace(op, values);
  return true;
}

void Rewriter::visit(Operation *op) {
  emitter.getBuilder().setCurrentOp(op);
  emitChecks(op);
  if (isa<cf::AssertOp, CallOpInterface>(op))
    for (Operation *around = op->getParentOp();
         around && mayHaveStopped.insert(around).second;)
      around = around->getParentOp();
  if (rewriteSpecially(op) ||
      (isa_and_present<LayoutDialect>(op->getDialect()) && replaceResults(op)))
    return;
  if (isa<arith::SelectOp>(op) && evaluation.isKnown(op->getResult(0)))
    return rewriteSelect(op);
  if (llvm::any_of(op->getResults(),
                   [&](Value result) { return evaluation.findChoice(result); }))
    return rewriteRegions(op);

  Operation *original = op->hasTrait<OpTrait::IsTerminator>()
                            ? originals.lookup(op->getParentOp())
                            : nullptr;
  if (original) {
    bool isThen = isa<scf::IfOp>(original) &&
                  op->getParentRegion()->getRegionNumber() == 0;
    op->setOperands(flatten(original, op->getOperands(),
                            isThen ? &Choice::first : &Choice::second));
  }
  for (OpOperand &use : op->getOpOperands())
    if (isAlgebraType(use.get().getType()) && evaluation.isKnown(use.get()))
      rewriteUse(use);
  for (Region &region : op->getRegions())
    visit(region);
}

//===----------------------------------------------------------------------===//
// Checks
//===----------------------------------------------------------------------===//

void mlir::layout::detail::createCheck(OpBuilder &builder, Operation *op,
                                       Value holds, StringRef complaint) {
  std::string place;
  if (auto file = op->getLoc()->findInstanceOf<FileLineColLoc>())
    place = text(file.getFilename().getValue(), ':', file.getLine(), ':',
                 file.getColumn(), ": ");
  cf::AssertOp::create(builder, op->getLoc(), holds,
                       text(place, op->getName(), ": ", complaint));
}

void mlir::layout::detail::checkMultiple(Operation *op, Value index,
                                         int64_t factor, StringRef complaint) {
  ImplicitLocOpBuilder builder(op->getLoc(), op);
  Value rest = arith::RemUIOp::create(
      builder, index, arith::ConstantIndexOp::create(builder, factor));
  createCheck(builder, op,
              arith::CmpIOp::create(builder, arith::CmpIPredicate::eq, rest,
                                    arith::ConstantIndexOp::create(builder, 0)),
              complaint);
}

void Rewriter::emitChecks(Operation *op) {
  for (const auto &[assumption, requirements] : evaluation.findInherited(op))
    for (const Requirement &requirement : requirements)
      emitCheck(op, requirement, assumption);
  const Evaluation::Checks *checks = evaluation.findChecks(op);
  if (!checks)
    return;
  for (const Requirement &requirement : checks->requirements) {
    if (requirement.debugOnly || (emitsChecks && !checks->areTrusted))
      emitCheck(op, requirement, op);
    if (!requirement.debugOnly)
      evaluation.getIntegers().getContext().learn(requirement.condition);
  }
}

/// Whether a loop or launch runs its body no time, or null if that is not
/// known.
static Value emitIsEmpty(StepBuilder &arith, Operation *op) {
  if (auto launch = dyn_cast<gpu::LaunchOp>(op)) {
    Type wide = arith.getWide();
    auto [x, y, z] = launch.getGridSizeOperandValues();
    Value least = arith.binary<arith::MinUIOp>(
        wide, arith.binary<arith::MinUIOp>(wide, x, y), z);
    return arith.compare(arith::CmpIPredicate::eq, wide, least,
                         arith.constant(wide, 0));
  }
  auto loop = dyn_cast<LoopLikeOpInterface>(op);
  if (!loop)
    return nullptr;
  std::optional<OpFoldResult> lower = loop.getSingleLowerBound();
  std::optional<OpFoldResult> upper = loop.getSingleUpperBound();
  std::optional<Value> counter = loop.getSingleInductionVar();
  if (!lower || !upper || !counter)
    return nullptr;
  auto toValue = [&](OpFoldResult bound) {
    std::optional<int64_t> constant = getConstantIntValue(bound);
    return constant ? arith.constant(counter->getType(), *constant)
                    : cast<Value>(bound);
  };
  auto forOp = dyn_cast<scf::ForOp>(loop.getOperation());
  Value first = toValue(*lower);
  return arith.compare(forOp && forOp.getUnsignedCmp()
                           ? arith::CmpIPredicate::uge
                           : arith::CmpIPredicate::sge,
                       counter->getType(), first, toValue(*upper));
}

void Rewriter::emitCheck(Operation *op, const Requirement &requirement,
                         Operation *blamed) {
  StepBuilder &arith = emitter.getBuilder();
  Type flag = arith.getBool();
  Value holds = emitter.emitCondition(requirement.condition);
  // Where the op does not run, the condition may be poison, which an `or` would
  // pass on.
  Value passes = arith.constant(flag, 1);
  if (Value predicate = requirement.debugOnly ? getPredicate(op) : nullptr)
    holds = arith.select(flag, predicate, holds, passes);

  // Check once before a loop or launch, if the answer is the same throughout.
  Operation *anchor = op;
  for (Operation *parent = op->getParentOp();
       anchor->getBlock()->isEntryBlock() && !mayHaveStopped.contains(parent) &&
       !parent->isAncestor(holds.getParentBlock()->getParentOp());
       anchor = parent, parent = parent->getParentOp()) {
    Value isEmpty = emitIsEmpty(arith, parent);
    if (!isEmpty)
      break;
    holds = arith.select(flag, isEmpty, passes, holds);
  }

  OpBuilder builder(anchor);
  createCheck(builder, blamed, holds, requirement.complaint);
}

//===----------------------------------------------------------------------===//
// Control flow
//===----------------------------------------------------------------------===//

void Rewriter::rewriteSelect(Operation *op) {
  StepBuilder &arith = emitter.getBuilder();
  if (const Choice *choice = evaluation.findChoice(op->getResult(0))) {
    SmallVector<Leaf> first = getSlots(choice->first);
    SmallVector<Leaf> second = getSlots(choice->second);
    for (unsigned slot : choice->slots) {
      Value then = emitter.emit(first[slot]);
      emitter.bindSlot(op->getResult(0), slot,
                       arith.select(arith.getWide(), op->getOperand(0), then,
                                    emitter.emit(second[slot])));
    }
  }
  replace(op, {});
}

SmallVector<Value> Rewriter::flatten(Operation *op, ValueRange values,
                                     Layout Choice::*candidate) {
  SmallVector<Value> kept, leaves;
  for (auto [result, value] : llvm::zip_equal(op->getResults(), values)) {
    const Choice *choice = evaluation.findChoice(result);
    if (!choice) {
      kept.push_back(value);
      continue;
    }
    SmallVector<Leaf> slots = getSlots(choice->*candidate);
    for (unsigned slot : choice->slots)
      leaves.push_back(emitter.emitIndex(slots[slot]));
  }
  kept.append(leaves);
  return kept;
}

void Rewriter::bind(Operation *op, ValueRange layouts, ValueRange leaves) {
  size_t next = 0;
  for (auto [result, layout] : llvm::zip_equal(op->getResults(), layouts))
    if (const Choice *choice = evaluation.findChoice(result))
      for (unsigned slot : choice->slots)
        emitter.bindSlot(layout, slot, leaves[next++]);
}

/// Rebuilds an `scf.if` or `scf.for` with leaves in place of chosen layouts.
void Rewriter::rewriteRegions(Operation *op) {
  OpBuilder builder(op);
  OperationState state(op->getLoc(), op->getName());
  state.addAttributes(getAllAttributes(op).getValue());
  auto loop = dyn_cast<scf::ForOp>(op);
  state.addOperands(
      op->getOperands().drop_back(loop ? op->getNumResults() : 0));
  if (loop)
    state.addOperands(flatten(op, loop.getInitArgs(), &Choice::first));
  size_t leafCount = 0;
  for (Value result : op->getResults()) {
    if (const Choice *choice = evaluation.findChoice(result))
      leafCount += choice->slots.size();
    else
      state.addTypes(result.getType());
  }
  state.types.append(leafCount, builder.getIndexType());
  for (Region &region : op->getRegions())
    state.addRegion()->takeBody(region);
  Operation *rebuilt = builder.create(state);
  originals[rebuilt] = op;
  bind(op, op->getResults(), rebuilt->getResults().take_back(leafCount));

  if (loop) {
    Block &body = rebuilt->getRegion(0).front();
    SmallVector<Value> carried(body.getArguments().drop_front());
    for (size_t k = 0; k < leafCount; ++k)
      body.addArgument(builder.getIndexType(), op->getLoc());
    bind(op, carried, body.getArguments().take_back(leafCount));
    for (auto [result, argument] : llvm::zip_equal(op->getResults(), carried))
      if (evaluation.findChoice(result))
        deadArguments.push_back(cast<BlockArgument>(argument));
    emitter.getBuilder().setCurrentOp(rebuilt);
    for (OpOperand &use : rebuilt->getOpOperands())
      if (isAlgebraType(use.get().getType()) && evaluation.isKnown(use.get()))
        rewriteUse(use);
  }
  for (Region &region : rebuilt->getRegions())
    visit(region);

  SmallVector<Value> values;
  size_t next = 0;
  for (Value result : op->getResults())
    values.push_back(
        evaluation.findChoice(result) ? Value() : rebuilt->getResult(next++));
  replace(op, values);
}
