//===- Evaluation.cpp - The values of all layout ops in a program ---------===//

#include "Dialect/Analysis/Layouts/Evaluation.h"
#include "Dialect/Analysis/Integers/Signs.h"
#include "Dialect/Analysis/Layouts/AlgebraOps.h"
#include "Dialect/Analysis/Layouts/Assumptions.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/Matchers.h"
#include "mlir/IR/PatternMatch.h"
#include "mlir/Transforms/RegionUtils.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

SmallVector<Leaf> mlir::layout::detail::getSlots(const Layout &layout) {
  SmallVector<Leaf> slots{layout.getOffset()};
  for (const Entry &entry : layout.getEntries())
    slots.append({entry.extent, entry.stride});
  slots.push_back(layout.getOrigin().getInteger().minus);
  for (const Entry &entry : layout.getEntries())
    slots.push_back(entry.direction.isBackward());
  if (layout.givesCoordinates())
    for (SignedLeaf part : layout.getOrigin().getParts())
      slots.append({part.plus, part.minus});
  return slots;
}

//===----------------------------------------------------------------------===//
// Results
//===----------------------------------------------------------------------===//

static Attribute matchAlgebraConstant(Value value) {
  Attribute constant;
  if (auto op = value.getDefiningOp<ConstantOp>())
    return op.getValue();
  if (isAlgebraType(value.getType()))
    matchPattern(value, m_Constant(&constant));
  return isa_and_present<LayoutAttr, MorphismAttr>(constant) ? constant
                                                             : nullptr;
}

std::optional<Datum> Evaluation::lookup(Value value) const {
  if (Attribute constant = matchAlgebraConstant(value))
    return toDatum(constant);
  auto found = values.find(value);
  return found == values.end() ? std::nullopt : std::optional(*found->second);
}

bool Evaluation::isKnown(Value value) const {
  return matchAlgebraConstant(value) || values.contains(value);
}

const Evaluation::Checks *Evaluation::findChecks(Operation *op) const {
  auto found = checks.find(op);
  return found == checks.end() ? nullptr : &found->second;
}

const Choice *Evaluation::findChoice(Value value) const {
  auto found = choices.find(value);
  return found == choices.end() ? nullptr : found->second.get();
}

bool Evaluation::hasSucceeded(Operation *op) const {
  return !failures.contains(op) &&
         llvm::none_of(op->getOperands(),
                       [&](Value operand) { return broken.contains(operand); });
}

std::optional<IntegerFacts> Evaluation::findFacts(Value value) const {
  std::optional<Datum> datum = lookup(value);
  if (!datum || llvm::any_of(unsettled, [&](Operation *loop) {
        return loop->isAncestor(value.getDefiningOp());
      }))
    return std::nullopt;
  if (const auto *truth = datum->getIf<Truth>();
      truth && truth->provided.empty())
    return IntegerFacts(APInt(1, truth->holds));
  std::optional<Leaf> leaf = datum->asLeaf();
  if (!leaf || !proved(fits(*leaf)))
    return std::nullopt;
  Facts facts = factsOf(*leaf);
  return IntegerFacts(IntegerFacts::between(facts.min, facts.max).getRange(),
                      facts.multiple);
}

Evaluation::Findings
Evaluation::putInOrder(const DenseMap<Operation *, AlgebraError> &found) const {
  Findings ordered;
  if (!found.empty())
    root->walk([&](Operation *op) {
      if (auto own = found.find(op); own != found.end())
        ordered.insert(*own);
    });
  return ordered;
}

void Evaluation::define(Value value, Datum datum) {
  if (std::optional<Leaf> leaf = datum.asLeaf())
    integers.define(value, *leaf);
  else if (const auto *offset = datum.getIf<Offset>();
           offset && offset->isStatic())
    integers.define(value, offset->getInteger().getValue());
  values[value] = std::make_unique<Datum>(std::move(datum));
}

//===----------------------------------------------------------------------===//
// The walk
//===----------------------------------------------------------------------===//

Evaluation::Findings Evaluation::run() {
  indexBits = findIndexBits(root);
  // Dead blocks have no order in which definitions come first.
  IRRewriter rewriter(root->getContext());
  (void)eraseUnreachableBlocks(rewriter, root->getRegions());
  for (Region &region : root->getRegions())
    visit(region);
  return putInOrder(failures);
}

void Evaluation::visit(Region &region) {
  visitInOrder<IndexValues::Scope>(region, integers,
                                   [&](Operation *op) { visit(op); });
}

void Evaluation::collectChecks(Operation *op) {
  std::vector<Requirement> requirements =
      integers.getContext().takeRequirements();
  if (!options.debugChecks)
    llvm::erase_if(requirements, [](auto &r) { return r.debugOnly; });
  if (requirements.empty())
    return;
  auto make = dyn_cast<MakeOp>(op);
  Checks &own = checks[op];
  own.areTrusted = make && make.getUnchecked();
  llvm::append_range(own.requirements, requirements);
}

void Evaluation::deferChecks(Operation *op, ArrayRef<Operation *> users) {
  if (users.empty())
    return;
  std::vector<Requirement> own = integers.getContext().takeRequirements();
  for (Operation *user : users)
    inherited[user][op] = own;
}

void Evaluation::refuse(Operation *op, Error error) {
  integers.getContext().takeRequirements();
  broken.insert(op->result_begin(), op->result_end());
  failures.try_emplace(op, AlgebraError::take(std::move(error)));
}

void Evaluation::visit(Operation *op) {
  // A loop body may be visited again, with less that is known.
  checks.erase(op);
  if (loopDepth > 0) {
    plans.erase(op);
    failures.erase(op);
    warnings.erase(op);
    for (Value result : op->getResults()) {
      values.erase(result);
      choices.erase(result);
      broken.erase(result);
    }
  }
  if (!broken.empty() && llvm::any_of(op->getOperands(), [&](Value operand) {
        return broken.contains(operand);
      })) {
    broken.insert(op->result_begin(), op->result_end());
    if (op->hasTrait<OpTrait::IsTerminator>())
      broken.insert(op->getParentOp()->result_begin(),
                    op->getParentOp()->result_end());
    if (op->getNumRegions() == 0)
      return;
  }
  llvm::SaveAndRestore width(indexBits, isa<DataLayoutOpInterface, ModuleOp>(op)
                                            ? findIndexBits(op)
                                            : indexBits);
  Error error = evaluateOp(op);
  if (!error)
    error = checkIndexWidth(op);
  if (error)
    return refuse(op, std::move(error));
  collectChecks(op);
}

Leaf Evaluation::readInteger(OpOperand &use) {
  return doubts.facts.contains(&use) ? integers.readUnknown(use.get())
                                     : integers.read(use.get());
}

MemRefLeaves Evaluation::readMemRef(OpOperand &use) {
  return integers.readMemRef(use.get(),
                             /*onlyFromType=*/doubts.facts.contains(&use));
}

bool Evaluation::guessSign(OpOperand &use) {
  if (doubts.signs.contains(&use) ||
      !mayBeNegated(use.get(), integers.getAnalysis()))
    return false;
  guessed.insert(&use);
  return true;
}

std::optional<SmallVector<Datum, 3>>
Evaluation::readOperands(MutableArrayRef<OpOperand> operands) {
  SmallVector<Datum, 3> result;
  for (OpOperand &use : operands) {
    if (use.get().getType().isIndex())
      result.emplace_back(readInteger(use));
    else if (std::optional<Datum> datum = lookup(use.get()))
      result.push_back(std::move(*datum));
    else
      return std::nullopt;
  }
  return result;
}

Error mlir::layout::detail::checkDepth(const Datum &datum) {
  constexpr unsigned deepest = 8 * limits::depth;
  if (const auto *layout = datum.getIf<Layout>(); layout && layout->isStatic())
    return Error::success();
  for (Leaf leaf : datum.getLeaves())
    if (!leaf.isStatic() && leaf.getSymbol()->depth > deepest)
      return fail(ErrorKind::Limit, "a run-time leaf passes the limit of ",
                  deepest, " dependent steps");
  return Error::success();
}

/// The checks and the arithmetic are for 64 bits. Only folding constants that
/// fit needs neither.
Error Evaluation::checkIndexWidth(Operation *op) {
  if (indexBits == 64 || !isa_and_present<LayoutDialect>(op->getDialect()))
    return Error::success();
  auto isHarmless = [&](Value result) {
    std::optional<Datum> datum = lookup(result);
    if (std::optional<Leaf> leaf = datum ? datum->asLeaf() : std::nullopt)
      return leaf->isStatic() ? llvm::isIntN(indexBits, leaf->getValue())
                              : isa<ApplyOp, AssumeOp>(op);
    if (const auto *offset = datum ? datum->getIf<Offset>() : nullptr)
      return offset->isStatic() &&
             llvm::isIntN(indexBits, offset->getInteger().getValue());
    return !datum || toAttribute(*datum, op->getContext());
  };
  if (!options.lowersOffsets && llvm::all_of(op->getResults(), isHarmless))
    return Error::success();
  return fail(ErrorKind::Limit, "the data layout gives index ", indexBits,
              " bits, but layouts need 64");
}

/// A module's body lets an op use a later one, or itself.
static bool usesLaterValue(Operation *op) {
  return llvm::any_of(op->getOperands(), [&](Value operand) {
    Operation *source = operand.getDefiningOp();
    Operation *user =
        source ? source->getBlock()->findAncestorOpInBlock(*op) : nullptr;
    return user && !source->isBeforeInBlock(user);
  });
}

Error Evaluation::evaluateOp(Operation *op) {
  if (isa<ConstantOp>(op))
    return Error::success();
  if (isa_and_present<LayoutDialect>(op->getDialect()) && usesLaterValue(op))
    return malformed("an operand of ", op->getName(),
                     " is defined after it; put the definition first");
  if (isa<MakeOp, AlgebraOpInterface>(op))
    return evaluateAlgebraOp(*this, op);
  if (auto assume = dyn_cast<AssumeOp>(op))
    return evaluateAssume(*this, assume);
  if (auto fromMemRef = dyn_cast<FromMemRefOp>(op))
    return evaluateFromMemRef(*this, fromMemRef);
  LAYOUT_CHECK(planner(*this, op));
  if (llvm::any_of(op->getResultTypes(), isAlgebraType)) {
    if (isa<arith::SelectOp>(op))
      return evaluateSelect(op);
    if (auto branch = dyn_cast<scf::IfOp>(op))
      return evaluateIf(branch);
    if (auto loop = dyn_cast<scf::ForOp>(op))
      return evaluateFor(loop);
  }
  for (Region &region : op->getRegions())
    visit(region);
  return Error::success();
}
