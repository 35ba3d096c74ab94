//===- ExchangePlan.h - layout.convert and layout.reduce --------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_EXCHANGEPLAN_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_EXCHANGEPLAN_H

#include "Algebra/Exchange/Exchange.h"
#include "Dialect/Analysis/Accesses/Teams.h"

namespace mlir::layout::detail {

struct ExchangePlan {
  Exchange exchange;
  /// The index of the thread. Without one, the moves go by the lane.
  std::optional<Leaf> thread;
  /// Of an exchange through shared memory: the threads that share a part of
  /// it, and if they need a named barrier, that of the first of these teams.
  Teams teams = {};
  std::optional<int64_t> firstBarrier = std::nullopt;
};

Error planExchange(Evaluation &evaluation, Operation *op);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_EXCHANGEPLAN_H
