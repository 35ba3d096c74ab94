//===- Entries.h - Steps that the layout algorithms share -------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_ENTRIES_H
#define LAYOUT_LIB_ALGEBRA_ENTRIES_H

#include "Algebra/Symbols.h"
#include "layout/Algebra/Layout.h"

namespace mlir::layout::detail {

/// A shape and stride that have not been validated as a `Layout`.
using Tree = Nested<Entry>;
using Entries = SmallVector<Entry, 8>;

Leaf sizeOf(ArrayRef<Entry> entries);
/// One more than the largest sum of digits times strides, if there is any.
Leaf reachOf(ArrayRef<Entry> entries);
bool areStatic(ArrayRef<Entry> entries);
/// The function of static entries, with the last one unbounded.
uint64_t offsetAt(ArrayRef<Entry> entries, uint64_t index);
/// The function of a static layout, at an index inside it.
uint64_t offsetAt(const Layout &layout, uint64_t index);
/// The function of any entries, at an index inside them.
Leaf applyEntries(ArrayRef<Entry> entries, Leaf index);

/// The entries of a leaf that is a multiple of a symbol of kind `Apply`.
Entries entriesOf(Leaf leaf);
/// The swizzle of a symbol of kind `Swizzled`.
Swizzle swizzleOf(const Symbol &symbol);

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
/// The positions of the entries in order of stride; ties keep their order.
/// Dynamic strides that may be 0 are ordered as if they were not.
Expected<SmallVector<size_t>> orderByStride(ArrayRef<Entry> entries);

/// The modes of `tree`, which is settled first if it is itself a loose run.
Expected<std::vector<Tree>> openModes(Tree tree);
/// Requires each loose run of several entries to be coalesced already, so that
/// the nesting is the static one. A run of one entry stays.
Expected<Tree> settleNesting(Tree tree);
/// Also gives a run of one entry the stride 0 when its extent is 1, so that
/// every leaf has its static value.
Expected<Tree> settleLeaves(Tree tree);
/// The subtrees over the entries of `coarse`, which `what` names in an error.
Expected<std::vector<Tree>> splitOver(const Tree &tree,
                                      const Coordinate &coarse, StringRef what);

/// `tree` with the base offset and swizzle of `original`.
inline Expected<Layout> rebuild(const Layout &original, Tree tree) {
  return Layout::get(std::move(tree), original.getOffset(),
                     original.getSwizzle());
}
/// For results that may be larger than their operands: `Layout::get` refuses a
/// static overflow, and this adds the check for a dynamic one.
Expected<Layout> requireFits(Expected<Layout> layout);
/// Requires of each input in `leaf` that it is at least `least`, 0 or 1.
Error requireInputs(Leaf leaf, uint64_t least, StringRef role);
/// `Layout::get` for leaves from outside, which nothing has checked yet.
Expected<Layout> makeChecked(const Tuple &shape, const Tuple &stride,
                             Leaf offset = 0, Swizzle swizzle = {});
/// Requires run-time extents to be at least `least`, 0 or 1.
Error requireShape(const Tuple &shape, uint64_t least = 1);
Error requirePlain(const Layout &layout, StringRef role);
Error requireStatic(const Layout &layout, StringRef question);
/// Says that only the run-time value of `leaf` could answer `question`.
Error inTheWay(Leaf leaf, const std::string &question, const std::string &help);

/// Checks `indices` as an increasing choice, or a permutation, of `count`.
Error checkSubset(ArrayRef<uint64_t> indices, size_t count, StringRef noun);
Error checkPermutation(ArrayRef<uint64_t> indices, size_t count);
Error checkIndex(uint64_t index, size_t count, StringRef noun);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_ENTRIES_H
