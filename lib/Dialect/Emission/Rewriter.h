//===- Rewriter.h - Putting evaluated layouts into the IR -------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_EMISSION_REWRITER_H
#define LAYOUT_LIB_DIALECT_EMISSION_REWRITER_H

#include "Dialect/Analysis/Layouts/Evaluation.h"
#include "Dialect/Emission/LeafEmitter.h"

namespace mlir::layout::detail {

/// Replaces the ops that an `Evaluation` has values for, emits their checks,
/// and turns chosen layouts into their leaves. A pass says what becomes of the
/// ops that use a layout and stay.
///
/// Symbols refer to values of the original IR, so nothing is replaced or erased
/// until the end.
class Rewriter {
public:
  Rewriter(Evaluation &evaluation, LeafEmitter &emitter, bool emitsChecks)
      : evaluation(evaluation), emitter(emitter), emitsChecks(emitsChecks) {}
  virtual ~Rewriter() = default;

  void run(Operation *root);

protected:
  /// Sees each op first, and returns whether it has dealt with it in full.
  virtual bool rewriteSpecially(Operation *op) = 0;
  /// For an op that stays and uses a known layout or morphism.
  virtual void rewriteUse(OpOperand &use) = 0;

  /// A null value is for a result that will have no uses.
  void replace(Operation *op, ValueRange values);

  Evaluation &evaluation;
  LeafEmitter &emitter;
  bool emitsChecks;

private:
  void visit(Operation *op);
  void visit(Region &region);
  void emitChecks(Operation *op);
  void emitCheck(Operation *op, const Requirement &requirement,
                 Operation *blamed);
  bool replaceResults(Operation *op);
  void rewriteSelect(Operation *op);
  void rewriteRegions(Operation *op);
  /// `values` without the chosen layouts of `op`, and then their leaves.
  SmallVector<Value> flatten(Operation *op, ValueRange values,
                             Layout Choice::*candidate);
  void bind(Operation *op, ValueRange layouts, ValueRange leaves);

  std::vector<std::pair<Value, Value>> replacements;
  std::vector<Operation *> replaced;
  std::vector<BlockArgument> deadArguments;
  /// The ops in which an assertion or a call has been passed. It may end the
  /// program, so a later check stays behind it.
  DenseSet<Operation *> mayHaveStopped;
  /// The ops that have given their regions to a new op, by that op.
  DenseMap<Operation *, Operation *> originals;
};

/// Inserts the dialects that evaluating and rewriting need.
void insertRewriterDialects(DialectRegistry &registry);

/// An assertion whose message begins with the place and the name of `op`.
void createCheck(OpBuilder &builder, Operation *op, Value holds,
                 StringRef complaint);
/// One just before `op`, that `factor` divides `index`.
void checkMultiple(Operation *op, Value index, int64_t factor,
                   StringRef complaint);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_EMISSION_REWRITER_H
