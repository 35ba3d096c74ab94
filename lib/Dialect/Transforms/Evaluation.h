//===- Evaluation.h - The values of all layout ops in a program -*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_TRANSFORMS_EVALUATION_H
#define LAYOUT_LIB_DIALECT_TRANSFORMS_EVALUATION_H

#include "Dialect/IR/Evaluate.h"
#include "Dialect/Transforms/IndexValues.h"
#include "mlir/Analysis/TopologicalSortUtils.h"
#include "llvm/ADT/SetVector.h"

namespace mlir::scf {
class ForOp;
class IfOp;
} // namespace mlir::scf

namespace mlir::layout::detail {

/// The leaves of a layout in one list: its offset, then each extent and stride.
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

  Evaluation(Operation *root, bool debugChecks)
      : root(root), debugChecks(debugChecks), integers(root) {}

  /// Reports each undefined op, but none that only fails because another did.
  LogicalResult run();

  /// Nothing for a value that depends on a layout of unknown origin.
  std::optional<Datum> lookup(Value value) const;
  bool isKnown(Value value) const;
  const Checks *findChecks(Operation *op) const;
  const Choice *findChoice(Value value) const;
  /// The offset of the first element that a load or store moves.
  std::optional<Leaf> findAddress(Operation *op) const;
  /// Whether `op` is a loop up to a dynamic size whose counter fits 32 bits.
  bool countsNarrowly(Operation *op) const { return narrowLoops.contains(op); }
  IndexValues &getIntegers() { return integers; }

private:
  void visit(Operation *op);
  void visit(Region &region);
  Error evaluateOp(Operation *op);
  Error evaluateAssume(AssumeOp op);
  Error evaluateFromMemRef(FromMemRefOp op);
  Error evaluateAccess(Operation *op, Value memref, Value layout,
                       TupleAttr coordinate, ValueRange indices, bool isGuarded,
                       Type type);
  Error checkBuffer(Value memref, const Layout &layout, Leaf last,
                    bool isGuarded);
  /// Nothing if one of them is unknown.
  std::optional<SmallVector<Datum, 3>> readOperands(ValueRange operands);
  void define(Value value, Datum datum);
  void noteCounter(scf::ForOp loop);
  void collectChecks(Operation *op);
  void refuse(Operation *op, Error error);

  // In ControlFlow.cpp.
  Error evaluateSelect(Operation *op);
  Error evaluateIf(scf::IfOp op);
  Error evaluateFor(scf::ForOp op);
  Expected<std::optional<Layout>> readCandidate(Value value, Operation *user);
  Error choose(Value result, Value first, Operation *firstUser, Value second,
               Operation *secondUser);
  Expected<Layout> generalize(Value owner, const Layout &layout,
                              ArrayRef<std::optional<Facts>> facts);

  Operation *root;
  bool debugChecks;
  IndexValues integers;
  DenseMap<Value, std::unique_ptr<Datum>> values;
  DenseMap<Value, std::unique_ptr<Choice>> choices;
  DenseMap<Operation *, Checks> checks;
  DenseMap<Operation *, Leaf> addresses;
  DenseSet<Operation *> narrowLoops;
  /// Results of ops that failed, and all that is computed from them.
  DenseSet<Value> broken;
  /// A function that is inlined twice must not report one mistake twice.
  std::set<std::pair<const void *, std::string>> reported;
  bool hasFailed = false;
  unsigned loopDepth = 0;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_TRANSFORMS_EVALUATION_H
