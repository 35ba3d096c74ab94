//===- ExchangeLowering.h - layout.convert and layout.reduce ----*- C++ -*-===//

#ifndef LAYOUT_LIB_CONVERSION_EXCHANGELOWERING_H
#define LAYOUT_LIB_CONVERSION_EXCHANGELOWERING_H

#include "Dialect/Analysis/Plans/ExchangePlan.h"
#include "Dialect/Emission/IndexEmitter.h"

namespace mlir::layout::detail {

/// The exchanges of a function that have the same teams share one buffer. Each
/// team has a part of it, and waits for itself before it writes there again.
class Exchanges {
public:
  /// Adds the buffers, so it comes before any other change.
  LogicalResult allocate(Operation *root, Evaluation &evaluation);
  Value lower(Operation *op, const ExchangePlan &plan, IndexEmitter &indices);

  struct Scratch {
    uint64_t bytesOfTeam = 0;
    unsigned users = 0;
    /// Where it begins, as a pointer.
    Value start;
  };

private:
  static auto getKey(Operation *op, const ExchangePlan &plan);

  llvm::MapVector<std::pair<Operation *, std::tuple<int64_t, int64_t, int64_t>>,
                  Scratch>
      buffers;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_CONVERSION_EXCHANGELOWERING_H
