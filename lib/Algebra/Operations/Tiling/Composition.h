//===- Composition.h - The three tiers of composition -----------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_OPERATIONS_TILING_COMPOSITION_H
#define LAYOUT_LIB_ALGEBRA_OPERATIONS_TILING_COMPOSITION_H

#include "Algebra/Values/Entries.h"
#include "layout/Algebra/Tiling.h"

namespace mlir::layout::detail {

template <typename... Parts>
void note(Trace *trace, StringRef what, const Parts &...value) {
  if (trace)
    trace->steps.push_back({what.str(), text(value...)});
}

/// The fewest entries with the function of `tree`. With `Fit::Extend` they keep
/// its function past the end, so the last may have extent 1.
Expected<Entries> prepareOuter(const Tree &tree, Fit fit);

/// For each entry of the inner layout, the entries that take its place.
using Splits = SmallVector<Entries, 4>;

/// Composes `outer`, whose last entry counts as unbounded, with `inner`. No two
/// static neighbours in `outer` may merge.
Expected<Tree> composeEntries(ArrayRef<Entry> outer, const Tree &inner,
                              Trace *trace);

/// The same, before the result is nested and coalesced as `inner` is.
Expected<Splits> splitEntries(ArrayRef<Entry> outer, const Tree &inner,
                              Trace *trace);

/// The same without the pointwise tier and without reasons, for optimizers.
std::optional<Tree> composeQuickly(ArrayRef<Entry> outer, const Tree &inner);

/// The structural tier. It has no value if it can prove neither outcome.
Expected<std::optional<Splits>>
composeByDigits(ArrayRef<Entry> outer, ArrayRef<Entry> inner, Trace *trace);

/// The pointwise tier, for static entries.
Expected<Splits> composePointwise(ArrayRef<Entry> outer, ArrayRef<Entry> inner);

/// The stride that moves by the static `offset`, unless it is diagonal.
std::optional<Stride> findStride(const Offset &offset);
/// Says that the composite would need such a stride along `entry`.
Error explainDiagonal(const Entry &entry, const Offset &offset);
/// Says that no layout runs evenly along entry `k` of `inner` for `run` steps
/// of `step` indices and then breaks, since `run` does not divide what is left.
Error explainUnevenRun(ArrayRef<Entry> outer, ArrayRef<Entry> inner, size_t k,
                       uint64_t step, uint64_t run);
/// Says that `candidate`, the only possible composite, is wrong at `index`.
Error explainMismatch(ArrayRef<Entry> outer, ArrayRef<Entry> inner,
                      const Splits &candidate, uint64_t index);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_OPERATIONS_TILING_COMPOSITION_H
