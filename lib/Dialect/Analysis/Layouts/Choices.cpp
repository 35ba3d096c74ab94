//===- Choices.cpp - Layouts that control flow chooses --------------------===//
//
// Candidates with one profile make one layout. It keeps the leaves on which
// they agree, and has a new input for each of the others.
//
//===----------------------------------------------------------------------===//

#include "Algebra/Operations/Steps/LooseRuns.h"
#include "Dialect/Analysis/Layouts/Evaluation.h"
#include "mlir/Dialect/SCF/IR/SCF.h"
#include "mlir/IR/Matchers.h"
#include "llvm/Support/SaveAndRestore.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

static bool haveSameAxes(const Layout &a, const Layout &b) {
  return a.givesCoordinates() == b.givesCoordinates() &&
         a.getOrigin().getParts().size() == b.getOrigin().getParts().size() &&
         llvm::equal(a.getEntries(), b.getEntries(),
                     [](const Entry &x, const Entry &y) {
                       return x.direction.getAxis() == y.direction.getAxis();
                     });
}

static Error requireAlike(const Layout &a, const Layout &b) {
  if (a.getEntries().size() == b.getEntries().size() && !haveSameAxes(a, b))
    return undefined("cannot choose at run time between ", a, " and ", b,
                     ": their axes differ");
  if (a.getTree().getProfile() == b.getTree().getProfile() &&
      a.getSwizzle() == b.getSwizzle())
    return Error::success();
  return withNote(
      undefined("cannot choose at run time between ", a, " and ", b, ": their ",
                a.getSwizzle() == b.getSwizzle() ? "profiles" : "swizzles",
                " differ"),
      "give both the same nesting and swizzle, or apply each on its own and "
      "choose between the offsets");
}

/// What holds of either leaf in one slot of a valid layout.
static Facts joinSlot(Leaf a, Leaf b) {
  Facts facts = Facts::join(factsOf(a), factsOf(b));
  facts.max = std::min(facts.max, Leaf::max);
  return facts;
}

/// The layout with its loose runs settled; `user` gets the checks for that.
Expected<std::optional<Layout>> Evaluation::readCandidate(Value value,
                                                          Operation *user) {
  std::optional<Datum> datum = lookup(value);
  const Layout *layout = datum ? datum->getIf<Layout>() : nullptr;
  if (!layout || broken.contains(value))
    return std::nullopt;
  IndexValues::Scope scope(integers);
  LAYOUT_TRY(tree, settleLeaves(layout->getTree()));
  collectChecks(user);
  return rebuild(*layout, std::move(tree));
}

/// `layout` with an input of `owner` in each slot that has `facts`.
static Expected<Layout> generalize(IndexValues &integers, Value owner,
                                   const Layout &layout,
                                   ArrayRef<std::optional<Facts>> facts) {
  SmallVector<Leaf> slots = getSlots(layout);
  for (auto [slot, known] : llvm::enumerate(facts))
    if (known)
      slots[slot] = integers.makeInput(
          {InputSource::LayoutSlot, owner, unsigned(slot)}, *known);
  ArrayRef<Leaf> rest = slots;
  SignedLeaf start{rest.consume_front()};
  Tree tree = layout.getTree();
  for (Entry &entry : tree.getEntries()) {
    entry.extent = rest.consume_front();
    entry.stride = rest.consume_front();
  }
  start.minus = rest.consume_front();
  for (Entry &entry : tree.getEntries())
    entry.direction =
        Direction(rest.consume_front(), entry.direction.getAxis());
  Offset origin(start);
  for (unsigned axis = 0; !rest.empty(); rest = rest.drop_front(2))
    origin.add({rest[0], rest[1]}, axis++);
  return Layout::getWithOrigin(std::move(tree), std::move(origin),
                               layout.getSwizzle());
}

static std::unique_ptr<Choice> makeChoice(ArrayRef<std::optional<Facts>> facts,
                                          const Layout &first,
                                          const Layout &second) {
  auto choice = std::make_unique<Choice>(Choice{{}, first, second});
  for (auto [slot, known] : llvm::enumerate(facts))
    if (known)
      choice->slots.push_back(slot);
  return choice;
}

Error Evaluation::choose(Value result, Value firstValue, Operation *firstUser,
                         Value secondValue, Operation *secondUser) {
  LAYOUT_TRY(first, readCandidate(firstValue, firstUser));
  LAYOUT_TRY(second, readCandidate(secondValue, secondUser));
  if (!first || !second)
    return Error::success();
  LAYOUT_CHECK(requireAlike(*first, *second));
  SmallVector<std::optional<Facts>> facts;
  for (auto [a, b] : llvm::zip_equal(getSlots(*first), getSlots(*second)))
    facts.push_back(a == b ? std::nullopt : std::optional(joinSlot(a, b)));
  LAYOUT_TRY(layout, generalize(integers, result, *first, facts));
  choices[result] = makeChoice(facts, *first, *second);
  define(result, std::move(layout));
  return Error::success();
}

Error Evaluation::evaluateSelect(Operation *op) {
  std::optional<bool> holds;
  if (APInt constant; matchPattern(op->getOperand(0), m_ConstantInt(&constant)))
    holds = constant.getBoolValue();
  if (std::optional<Datum> condition = lookup(op->getOperand(0)))
    if (const auto &truth = std::get<Truth>(*condition); truth.provided.empty())
      holds = truth.holds;
  if (!holds)
    return choose(op->getResult(0), op->getOperand(1), op, op->getOperand(2),
                  op);
  if (std::optional<Datum> picked = lookup(op->getOperand(*holds ? 1 : 2)))
    define(op->getResult(0), std::move(*picked));
  return Error::success();
}

Error Evaluation::evaluateIf(scf::IfOp op) {
  visit(op.getThenRegion());
  visit(op.getElseRegion());
  scf::YieldOp then = op.thenYield(), otherwise = op.elseYield();
  for (auto [result, first, second] : llvm::zip_equal(
           op.getResults(), then.getResults(), otherwise.getResults()))
    if (isa<LayoutType>(result.getType()))
      LAYOUT_CHECK(choose(result, first, then, second, otherwise));
  return Error::success();
}

namespace {
/// A layout that a loop carries.
struct Carried {
  unsigned position;
  Layout initial, yielded;
  /// For each slot that changes, what holds in every iteration.
  SmallVector<std::optional<Facts>> facts;

  /// Returns whether `yielded` contradicts what was assumed.
  bool widen();
};
} // namespace

bool Carried::widen() {
  bool changed = false;
  for (auto [slot, first, next, known] :
       llvm::enumerate(getSlots(initial), getSlots(yielded), facts)) {
    if (!known && first == next)
      continue;
    // Bounds are given up at once, so that only the divisor has to settle.
    Facts both = joinSlot(first, next);
    bool isPositiveExtent =
        slot % 2 && slot < 2 * initial.getEntries().size() && both.min > 0;
    Facts widened = Facts::join({isPositiveExtent, Leaf::max, both.multiple},
                                known.value_or(Facts{1, 1, 0}));
    changed |= !(known == widened);
    known = widened;
  }
  return changed;
}

Error Evaluation::evaluateFor(scf::ForOp op) {
  // Each level evaluates its body a few times.
  constexpr unsigned deepest = 8;
  if (loopDepth == deepest)
    return fail(ErrorKind::Limit, "loops that carry layouts pass the limit of ",
                deepest, " levels");
  llvm::SaveAndRestore nested(loopDepth, loopDepth + 1);
  auto argumentOf = [&](const Carried &c) {
    return op.getRegionIterArg(c.position);
  };
  Operation *yield = op.getBody()->getTerminator();

  std::vector<Carried> carried;
  for (auto [k, initial] : llvm::enumerate(op.getInitArgs())) {
    values.erase(op.getRegionIterArg(k));
    LAYOUT_TRY(layout, readCandidate(initial, op));
    if (layout)
      carried.push_back(
          {unsigned(k), *layout, *layout,
           SmallVector<std::optional<Facts>>(getSlots(*layout).size())});
  }

  // Assume that no leaf changes, and assume less until the body agrees.
  unsettled.insert(op);
  for (bool changed = true; std::exchange(changed, false);) {
    for (const Carried &own : carried) {
      LAYOUT_TRY(layout,
                 generalize(integers, argumentOf(own), own.initial, own.facts));
      define(argumentOf(own), std::move(layout));
    }
    visit(op.getRegion());
    for (auto own = carried.begin(); own != carried.end();) {
      LAYOUT_TRY(layout,
                 readCandidate(yield->getOperand(own->position), yield));
      if (!layout) {
        values.erase(argumentOf(*own));
        own = carried.erase(own);
        changed = true;
        continue;
      }
      LAYOUT_CHECK(requireAlike(own->initial, *layout));
      own->yielded = *layout;
      changed |= (own++)->widen();
    }
    if (broken.contains(op.getResult(0)))
      return Error::success();
  }
  unsettled.erase(op);

  for (const Carried &own : carried) {
    Value result = op.getResult(own.position);
    LAYOUT_TRY(layout, generalize(integers, result, own.initial, own.facts));
    choices[result] = makeChoice(own.facts, own.initial, own.yielded);
    define(result, std::move(layout));
  }
  return Error::success();
}
