//===- Thread.h - The values of one thread, by folding ----------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_THREADS_THREAD_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_THREADS_THREAD_H

#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/Interfaces/LoopLikeInterface.h"

namespace mlir::layout::detail {

using Dim3 = std::array<int64_t, 3>;

/// Finds the values of one thread in the first block, by folding.
class Thread {
public:
  /// Every loop is in iteration `iteration`, or its last if it has fewer.
  Thread(Dim3 id, Dim3 blockSize, int64_t iteration, gpu::LaunchFuncOp launch,
         DenseMap<Value, Attribute> &uniform)
      : id(id), blockSize(blockSize), iteration(iteration), launch(launch),
        uniform(uniform) {}

  /// Null if it is not known.
  Attribute evaluate(Value value, unsigned depth = 0);
  std::optional<int64_t> evaluateInteger(Value value, unsigned depth = 0) {
    auto integer = dyn_cast_if_present<IntegerAttr>(evaluate(value, depth));
    return integer ? std::optional(integer.getValue().getSExtValue())
                   : std::nullopt;
  }
  /// False only if a condition around `op` is known to keep the thread out.
  bool reaches(Operation *op, Value predicate);

private:
  Attribute evaluateCounter(LoopLikeOpInterface loop, BlockArgument argument,
                            unsigned depth);
  Attribute evaluateSize(Value memref, int64_t dimension, unsigned depth);
  Attribute evaluateArgument(BlockArgument argument, unsigned depth);
  Attribute evaluateResult(OpResult result, unsigned depth);

  Dim3 id, blockSize;
  int64_t iteration;
  gpu::LaunchFuncOp launch;
  /// What is the same for all threads and iterations is folded only once.
  DenseMap<Value, Attribute> &uniform;
  DenseMap<Value, Attribute> own;
};

/// Without a known size, a block is taken to be one warp along x.
Dim3 findBlockSize(Operation *kernel, gpu::LaunchFuncOp launch);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_THREADS_THREAD_H
