//===- SourceLines.h - Source lines for the PTX -----------------*- C++ -*-===//

#ifndef LAYOUT_LIB_LAUNCH_SOURCELINES_H
#define LAYOUT_LIB_LAUNCH_SOURCELINES_H

#include "mlir/Dialect/GPU/IR/GPUDialect.h"

namespace mlir::layout::detail {

/// Makes the PTX of `module` say, with `.loc`, which line each instruction is
/// from.
void keepSourceLines(gpu::GPUModuleOp module);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_LAUNCH_SOURCELINES_H
