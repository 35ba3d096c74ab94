//===- ViewCheck.h - Whether a layout fits its view -------------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_VIEWCHECK_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_VIEWCHECK_H

#include "Dialect/Analysis/Layouts/Evaluation.h"

namespace mlir::layout::detail {

/// One for each dimension of a view of this rank, unless the layout has
/// another.
std::vector<Tree> findViewModes(const Layout &layout, int64_t rank);

/// For `layout.view`, which needs no plan.
Error checkView(Evaluation &evaluation, Operation *view);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_PLANS_VIEWCHECK_H
