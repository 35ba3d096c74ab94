//===- LayoutToArith.h - Lowering out of the dialect ------------*- C++ -*-===//

#ifndef LAYOUT_LIB_CONVERSION_LAYOUTTOARITH_H
#define LAYOUT_LIB_CONVERSION_LAYOUTTOARITH_H

#include "layout/Conversion/Passes.h"

namespace mlir::layout::detail {

/// What `--convert-layout-to-arith` does, for an op that is isolated from
/// above.
LogicalResult lowerToArith(Operation *root,
                           const ConvertLayoutToArithPassOptions &options);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_CONVERSION_LAYOUTTOARITH_H
