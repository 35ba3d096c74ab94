//===- Complement.h - The gaps of a layout ----------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_OPERATIONS_LAYOUTS_COMPLEMENT_H
#define LAYOUT_LIB_ALGEBRA_OPERATIONS_LAYOUTS_COMPLEMENT_H

#include "Algebra/Values/Entries.h"

namespace mlir::layout::detail {

/// What happens where a stride is no multiple of what the entries before it
/// span, as in a padded layout. Rounding the gap down leaves offsets unused.
enum class Padding { Refused, Skipped };

inline Padding paddingFor(Fit fit) {
  return fit == Fit::Extend ? Padding::Skipped : Padding::Refused;
}

/// The gap before each entry, in order of stride, and then `1:span`. The span
/// is the least size in which the entries have a complement.
Expected<Entries> findGaps(ArrayRef<Entry> entries, Fit fit, Padding padding);

Expected<Tree> complementEntries(ArrayRef<Entry> entries,
                                 std::optional<Leaf> size, Fit fit,
                                 Padding padding);

/// What `extend` changes in a composition or a division.
inline constexpr StringRef pastTheEnd =
    "some of its elements may then lie past the end of the layout";

/// Runs `operation` with `fit`. If that is strict and fails where extending
/// succeeds, the error says so, and what then changes.
Expected<Layout>
suggestingExtend(Fit fit, StringRef change,
                 llvm::function_ref<Expected<Layout>(Fit)> operation);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_OPERATIONS_LAYOUTS_COMPLEMENT_H
