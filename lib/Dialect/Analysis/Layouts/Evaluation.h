//===- Evaluation.h - The values of all layout ops in a program -*- C++ -*-===//
//
// A layout has no form at run time, so the compiler works each one out. One
// walk over the program gives every layout op its value, in which a run-time
// integer is a symbol, and collects what could not be proved as checks:
//
//   %a = layout.row_major (%m, 64)           (m,64):(64,1)
//   %b = layout.logical_divide %a, [16]      check: 16 divides m
//
// The walk changes nothing. Emission/Rewriter.h puts its results into the IR.
//
// This core knows values, checks and control flow. An op that touches memory
// goes to a planner (Plans/AccessFamilies.h), and the core only keeps the plan.
// What planners share, such as Accesses/Alignment.h, is a *unit* with a state
// of its own.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_LAYOUTS_EVALUATION_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_LAYOUTS_EVALUATION_H

#include "Dialect/Analysis/Integers/IndexValues.h"
#include "Dialect/IR/AlgebraCalls.h"
#include "mlir/Analysis/TopologicalSortUtils.h"
#include "llvm/ADT/Any.h"
#include "llvm/ADT/MapVector.h"
#include "llvm/ADT/SetVector.h"

namespace mlir::scf {
class ForOp;
class IfOp;
} // namespace mlir::scf

namespace mlir::layout::detail {

/// The leaves of a layout in one list: what its offset adds, each extent and
/// stride, what its offset takes away, whether each entry is backward, and then
/// both parts of each axis of its origin.
SmallVector<Leaf> getSlots(const Layout &layout);

/// A layout that control flow picks from candidates with one profile.
struct Choice {
  /// The slots in which the candidates differ.
  SmallVector<unsigned> slots;
  /// The true and false ones, or a loop's initial and yielded ones.
  Layout first, second;
};

/// Visits the ops of `region` so that definitions come first. Each block gets a
/// `Scope`, and that of the entry block, which dominates the rest, lasts.
template <typename Scope, typename Owner>
void visitInOrder(Region &region, Owner &owner,
                  function_ref<void(Operation *)> visit) {
  if (region.empty())
    return;
  auto visitBlock = [&](Block &block) {
    for (Operation &op : llvm::make_early_inc_range(block))
      visit(&op);
  };
  Scope entry(owner);
  visitBlock(region.front());
  if (region.hasOneBlock())
    return;
  for (Block *block : getBlocksSortedByDominance(region)) {
    Scope scope(owner);
    if (!block->isEntryBlock())
      visitBlock(*block);
  }
}

/// Code for a leaf is emitted by recursion, so its depth needs a bound.
Error checkDepth(const Datum &datum);

struct EvaluationOptions {
  bool debugChecks = false;
  /// Whether all offsets become arithmetic, and not only those of dynamic
  /// layouts.
  bool lowersOffsets = false;
  /// Whether to count on the alignment that the pipeline gives shared memory.
  bool alignsShared = false;
  /// Whose instructions plans may use: 90 for sm_90.
  unsigned chip = 80;
};

/// Operands to read in another way than at first; see Failures.cpp.
struct Doubts {
  /// As if nothing were known of them.
  DenseSet<OpOperand *> facts;
  /// As not negative, which is checked, though the program may negate them.
  DenseSet<OpOperand *> signs;
};

/// Evaluates the algebra throughout a program. It only changes the program by
/// erasing unreachable blocks.
class Evaluation {
public:
  /// What has to be checked at run time, just before an op.
  struct Checks {
    std::vector<Requirement> requirements;
    /// The op vouches for them, so they count as facts but emit nothing.
    bool areTrusted = false;
  };
  /// What assumptions leave to an op that uses them.
  using Inherited = llvm::MapVector<Operation *, std::vector<Requirement>>;

  using Findings = llvm::MapVector<Operation *, AlgebraError>;

  /// Sees each op that is not of the algebra, before the ops in its regions.
  using Planner = Error (*)(Evaluation &, Operation *);

  Evaluation(Operation *root, Planner planner, EvaluationOptions options = {},
             Doubts doubts = {})
      : root(root), planner(planner), options(options),
        doubts(std::move(doubts)), integers(root) {}

  /// Returns each undefined op, but none that only fails because another did.
  Findings run();
  /// Whether neither `op` nor anything that it depends on has failed.
  bool hasSucceeded(Operation *op) const;
  /// Whether it was read with a sign, though nothing says that it has one.
  bool hasGuessedSign(OpOperand &use) const { return guessed.contains(&use); }
  /// What is legal, but likely a mistake.
  Findings getWarnings() const { return putInOrder(warnings); }
  /// Of an integer or truth value that the algebra gives.
  std::optional<IntegerFacts> findFacts(Value value) const;

  /// Nothing for a value that depends on a layout of unknown origin.
  std::optional<Datum> lookup(Value value) const;
  bool isKnown(Value value) const;
  const Checks *findChecks(Operation *op) const;
  Inherited findInherited(Operation *op) const { return inherited.lookup(op); }
  const Choice *findChoice(Value value) const;
  /// Null unless `op` has a plan of this type.
  template <typename Plan>
  const Plan *findPlan(Operation *op) const {
    auto found = plans.find(op);
    return found == plans.end() ? nullptr
                                : llvm::any_cast<Plan>(&found->second);
  }

  IndexValues &getIntegers() { return integers; }
  const EvaluationOptions &getOptions() const { return options; }
  /// The one `Unit` of this evaluation, made on first use.
  template <typename Unit>
  Unit &getUnit() {
    std::shared_ptr<void> &unit = units[TypeID::get<Unit>()];
    if (!unit)
      unit = std::make_shared<Unit>(*this);
    return *static_cast<Unit *>(unit.get());
  }

  // For the op that is being visited. What its rule `require`s becomes its
  // checks.

  /// Nothing if one of them is unknown.
  std::optional<SmallVector<Datum, 3>>
  readOperands(MutableArrayRef<OpOperand> operands);
  Leaf readInteger(OpOperand &use);
  MemRefLeaves readMemRef(OpOperand &use);
  /// Whether to read it as if nothing were known of it.
  bool isDoubted(OpOperand &use) const { return doubts.facts.contains(&use); }
  /// Whether to allow for a sign in a stride, an offset or a memref.
  bool guessSign(OpOperand &use);
  void define(Value value, Datum datum);
  void setPlan(Operation *op, llvm::Any plan) { plans[op] = std::move(plan); }
  void warn(Operation *op, const std::string &why) {
    warnings.try_emplace(op, ErrorKind::Undefined, why);
  }
  /// Has what `op` has required so far checked at `users`, if there are any.
  void deferChecks(Operation *op, ArrayRef<Operation *> users);

private:
  void visit(Operation *op);
  void visit(Region &region);
  Error evaluateOp(Operation *op);
  Error checkIndexWidth(Operation *op);
  void collectChecks(Operation *op);
  void refuse(Operation *op, Error error);
  Findings putInOrder(const DenseMap<Operation *, AlgebraError> &found) const;

  // In Choices.cpp.
  Error evaluateSelect(Operation *op);
  Error evaluateIf(scf::IfOp op);
  Error evaluateFor(scf::ForOp op);
  Expected<std::optional<Layout>> readCandidate(Value value, Operation *user);
  Error choose(Value result, Value first, Operation *firstUser, Value second,
               Operation *secondUser);

  Operation *root;
  Planner planner;
  EvaluationOptions options;
  Doubts doubts;
  IndexValues integers;
  DenseMap<Value, std::unique_ptr<Datum>> values;
  DenseMap<Value, std::unique_ptr<Choice>> choices;
  DenseMap<Operation *, Checks> checks;
  DenseMap<Operation *, Inherited> inherited;
  DenseMap<Operation *, llvm::Any> plans;
  DenseMap<TypeID, std::shared_ptr<void>> units;
  DenseSet<OpOperand *> guessed;
  /// Results of ops that failed, and all that is computed from them.
  DenseSet<Value> broken;
  DenseMap<Operation *, AlgebraError> failures, warnings;
  /// Loops whose values still rest on a guess that a failure kept from testing.
  DenseSet<Operation *> unsettled;
  unsigned loopDepth = 0;
  /// Under the data layout of the op that is being visited.
  uint64_t indexBits = 64;
};

/// Evaluates `root` and reports what it finds, or returns null after an error.
/// It may erase code that never runs.
std::unique_ptr<Evaluation> evaluateProgram(Operation *root,
                                            Evaluation::Planner planner,
                                            EvaluationOptions options);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_LAYOUTS_EVALUATION_H
