//===- DeadCode.h - Code that never runs ------------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_DEADCODE_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_DEADCODE_H

#include "Dialect/Analysis/Integers/IntegerAnalysis.h"

namespace mlir::layout::detail {

/// Whether every run of the function around `op` gets to it, and performs it if
/// it has a predicate.
bool surelyRuns(Operation *op, IntegerAnalysis &analysis);

/// Whether `region` runs each time that its op does.
bool surelyRuns(Region &region, IntegerAnalysis &analysis);
/// What `mayRun` has found with one analysis.
using ReachedBlocks = DenseSet<Block *>;
/// False only if facts show that the function around `op` never gets to it.
bool mayRun(Operation *op, IntegerAnalysis &analysis, ReachedBlocks &reached);

/// Erases the branches, loop bodies and accesses that never run, and returns
/// whether there were any. The analysis is of no use afterwards.
bool eraseDeadCode(Operation *root, IntegerAnalysis &analysis);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_INTEGERS_DEADCODE_H
