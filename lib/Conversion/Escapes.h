//===- Escapes.h - Layouts that would be needed at run time -----*- C++ -*-===//

#ifndef LAYOUT_LIB_CONVERSION_ESCAPES_H
#define LAYOUT_LIB_CONVERSION_ESCAPES_H

#include "Dialect/Analysis/Layouts/Evaluation.h"

namespace mlir::layout::detail {

/// Succeeds if lowering will leave no layout or morphism under `root`.
/// Otherwise it reports where they come from or go to, but not each op in
/// between.
LogicalResult refuseEscapes(Operation *root, const Evaluation &evaluation);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_CONVERSION_ESCAPES_H
