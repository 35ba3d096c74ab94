//===- Merging.h - Merging neighbouring entries -----------------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_MERGING_H
#define LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_MERGING_H

#include "Algebra/Values/Entries.h"

namespace mlir::layout::detail {

/// That `second` goes on where `first` ends.
Condition merges(const Entry &first, const Entry &second);

/// Drops extents 1 and merges neighbours, as far as that is provable.
Entries mergeEntries(ArrayRef<Entry> entries);
/// The merged entries in the form of a coalesced layout: `1:0` for none, bare
/// for one. They are a loose run if they might merge further.
Tree coalesceEntries(ArrayRef<Entry> entries);
/// Replaces the k-th entry of `tree` by the coalesced `splits[k]`. A loose run
/// counts as one entry.
Tree coalesceOver(const Tree &tree, ArrayRef<Entries> splits);
/// Coalesces each loose run again, after more has become known of its leaves.
Tree coalesceRuns(const Tree &tree);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_MERGING_H
