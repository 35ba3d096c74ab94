//===- Failures.cpp - Which undefined ops are compile errors --------------===//
//
// Knowing more must not turn a working program into an error:
//
//   scf.if %n_is_a_multiple_of_4 { layout.logical_divide %n_elements, 4 }
//
// is fine for any %n, so it stays fine where every caller passes 10. When an op
// is undefined, the program is therefore evaluated again, first without the
// code that never runs. If the op is still there, its integer operands are
// *doubted*: they are read as if nothing were known of them, so that what
// failed becomes a run-time check. That is for operands whose facts were
// inferred, and for all operands of an op that may not run. What fails even so
// is an error.
//
// Likewise a stride that the program may negate is first read with a sign. If
// an op refuses such strides, it is checked not to be negative instead.
//
//===----------------------------------------------------------------------===//

#include "Dialect/Analysis/Integers/DeadCode.h"
#include "Dialect/Analysis/Layouts/Assumptions.h"
#include "Dialect/Analysis/Layouts/Evaluation.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/IR/Matchers.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

using Failures = Evaluation::Findings;

static bool isLayoutOp(Operation *op) {
  return isa_and_present<LayoutDialect>(op->getDialect());
}

/// Whether `value` is more than arithmetic on constants and on results of the
/// algebra.
static bool isInferred(Value value) {
  llvm::SmallSetVector<Value, 8> parts;
  parts.insert(value);
  for (size_t k = 0; k < parts.size(); ++k) {
    Operation *op = parts[k].getDefiningOp();
    if (op && (isLayoutOp(op) || matchPattern(op, m_Constant())))
      continue;
    if (!op || !isa_and_present<arith::ArithDialect>(op->getDialect()) ||
        k > limits::depth)
      return true;
    parts.insert(op->operand_begin(), op->operand_end());
  }
  return false;
}

/// Returns whether any operand of `op` was not doubted before.
static bool doubtOperands(Operation *op, IntegerAnalysis &analysis,
                          DenseSet<OpOperand *> &doubts) {
  size_t before = doubts.size();
  auto runs = [&](Operation *own) { return surelyRuns(own, analysis); };
  bool isSure = runs(op);
  if (auto assume = dyn_cast<AssumeOp>(op))
    if (SmallVector<Operation *> users = findDistantUsers(assume);
        !users.empty())
      isSure = llvm::any_of(users, runs);
  for (OpOperand &use : op->getOpOperands()) {
    Type type = use.get().getType();
    if (isa<MemRefType>(type) ||
        (type.isIndex() && (!isSure || isInferred(use.get()))))
      doubts.insert(&use);
  }
  return doubts.size() > before;
}

/// Adds the ops that those in `ops` depend on.
static void addSources(llvm::SetVector<Operation *> &ops) {
  for (size_t k = 0; k < ops.size(); ++k) {
    Operation *op = ops[k];
    for (Value operand : op->getOperands()) {
      Operation *source = operand.getDefiningOp();
      if (source || isAlgebraType(operand.getType()))
        ops.insert(source ? source : operand.getParentBlock()->getParentOp());
    }
    for (Region &region : op->getRegions())
      for (Block &block : region)
        if (!block.empty())
          ops.insert(&block.back());
  }
}

/// Doubts the operands of each failed op or, where that has not helped, of all
/// the layout ops that it depends on.
static bool doubtMore(const Failures &failures, IntegerAnalysis &analysis,
                      DenseSet<OpOperand *> &doubts) {
  bool changed = false;
  llvm::SetVector<Operation *> sources;
  for (Operation *op : llvm::make_first_range(failures)) {
    if (isLayoutOp(op) && doubtOperands(op, analysis, doubts))
      changed = true;
    else
      sources.insert(op);
  }
  addSources(sources);
  for (Operation *op : sources)
    changed |= isLayoutOp(op) && doubtOperands(op, analysis, doubts);
  return changed;
}

/// The operands behind the failed ops whose sign was guessed.
static DenseSet<OpOperand *> findGuesses(ArrayRef<Operation *> failed,
                                         const Evaluation &evaluation) {
  llvm::SetVector<Operation *> sources(llvm::from_range, failed);
  addSources(sources);
  DenseSet<OpOperand *> guesses;
  for (Operation *op : sources)
    for (OpOperand &use : op->getOpOperands())
      if (evaluation.hasGuessedSign(use))
        guesses.insert(&use);
  return guesses;
}

/// Gives up the guesses without which an op no longer fails, and returns
/// whether there were any.
static bool doubtSigns(Operation *root, Evaluation::Planner planner,
                       EvaluationOptions options, const Evaluation &evaluation,
                       const Failures &failures, Doubts &doubts) {
  auto failed = llvm::to_vector(llvm::make_first_range(failures));
  Doubts more = doubts;
  more.signs.insert_range(findGuesses(failed, evaluation));
  if (more.signs.size() == doubts.signs.size())
    return false;
  Evaluation trial(root, planner, options, more);
  trial.run();
  llvm::erase_if(failed,
                 [&](Operation *op) { return !trial.hasSucceeded(op); });
  DenseSet<OpOperand *> given = findGuesses(failed, evaluation);
  doubts.signs.insert_range(given);
  return !given.empty();
}

/// A function that is inlined twice must not report one mistake twice.
static void reportOnce(const Failures &failures, DiagnosticSeverity severity,
                       StringRef lastNote = "") {
  std::set<std::pair<const void *, StringRef>> reported;
  for (const auto &[op, failure] : failures) {
    LocationAttr place = op->getLoc();
    while (auto call = dyn_cast<CallSiteLoc>(place))
      place = call.getCallee();
    if (!isa<UnknownLoc>(place) &&
        !reported.emplace(place.getAsOpaquePointer(), failure.reason).second)
      continue;
    // A diagnostic on the op itself would also print it, which adds nothing.
    InFlightDiagnostic diagnostic =
        severity == DiagnosticSeverity::Error
            ? emitError(op->getLoc(), failure.reason)
            : emitWarning(op->getLoc(), failure.reason);
    for (const std::string &note : failure.notes)
      diagnostic.attachNote() << note;
    if (!lastNote.empty())
      diagnostic.attachNote() << lastNote;
  }
}

std::unique_ptr<Evaluation> mlir::layout::detail::evaluateProgram(
    Operation *root, Evaluation::Planner planner, EvaluationOptions options) {
  // An op that depends on a failed one is only tried in a later round.
  constexpr unsigned mostRounds = 16;
  Doubts doubts;
  Failures open, deferred;
  for (unsigned round = 0; round < mostRounds; ++round) {
    auto evaluation =
        std::make_unique<Evaluation>(root, planner, options, doubts);
    Failures failures = evaluation->run();
    if (round + 1 < mostRounds &&
        doubtSigns(root, planner, options, *evaluation, failures, doubts))
      continue;
    // What failed at first explains more than what doubting makes of it.
    open.remove_if([&](const auto &failure) {
      bool isCured = evaluation->hasSucceeded(failure.first);
      if (isCured)
        deferred.insert(failure);
      return isCured;
    });
    if (failures.empty()) {
      reportOnce(deferred, DiagnosticSeverity::Warning,
                 "this only matters if the op runs, so it is left to run time");
      reportOnce(evaluation->getWarnings(), DiagnosticSeverity::Warning);
      return evaluation;
    }
    if (open.empty())
      open = failures;

    IntegerAnalysis analysis(
        root, [&](Value value) { return evaluation->findFacts(value); });
    if (doubts.facts.empty() && round + 1 < mostRounds &&
        eraseDeadCode(root, analysis)) {
      open.clear();
      doubts.signs.clear();
    } else if (!doubtMore(failures, analysis, doubts.facts)) {
      break;
    }
  }
  reportOnce(open, DiagnosticSeverity::Error);
  return nullptr;
}
