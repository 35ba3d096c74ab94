//===- CounterPlan.cpp - Loops that can count in 32 bits ------------------===//

#include "Dialect/Analysis/Plans/CounterPlan.h"
#include "Dialect/IR/Accesses.h"
#include "mlir/Dialect/SCF/IR/SCF.h"

using namespace mlir;
using namespace mlir::layout;
using namespace mlir::layout::detail;

Error mlir::layout::detail::planCounter(Evaluation &evaluation, Operation *op) {
  auto loop = cast<scf::ForOp>(op);
  auto findFragments = [](Operation *op) {
    return movesFragments(op) || !findTileSites(op).empty()
               ? WalkResult::interrupt()
               : WalkResult::advance();
  };
  if (!loop.getUpperBound().getType().isIndex() ||
      (!evaluation.isKnown(loop.getUpperBound()) &&
       !loop.walk<WalkOrder::PreOrder>(findFragments).wasInterrupted()))
    return Error::success();
  Leaf upper = evaluation.getIntegers().read(loop.getUpperBound());
  uint64_t first =
      factsOf(evaluation.getIntegers().read(loop.getLowerBound())).max;
  uint64_t last = std::max(factsOf(upper).max, first);
  if (!upper.isStatic() &&
      proved(atMost(evaluation.getIntegers().read(loop.getStep()) + last,
                    INT32_MAX)))
    evaluation.setPlan(op, NarrowCounter{first < factsOf(upper).min &&
                                         !loop.getOps<MmaOp>().empty()});
  return Error::success();
}
