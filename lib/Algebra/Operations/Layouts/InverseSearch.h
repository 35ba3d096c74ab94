//===- InverseSearch.h - Inverses that take a search ------------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_OPERATIONS_LAYOUTS_INVERSESEARCH_H
#define LAYOUT_LIB_ALGEBRA_OPERATIONS_LAYOUTS_INVERSESEARCH_H

#include "Algebra/Values/Entries.h"

namespace mlir::layout::detail {

/// For a static, plain and injective layout.
Expected<Layout> searchLeftInverse(const Layout &layout);

enum class InverseKind { Left, Right };

/// The inverse of the static `layout`, from that of its unswizzled part.
Expected<Layout> moveSwizzleBehind(const Layout &layout, const Layout &inverse,
                                   InverseKind side);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_OPERATIONS_LAYOUTS_INVERSESEARCH_H
