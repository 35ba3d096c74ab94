//===- Printf.h - The arguments of gpu.printf -------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_PIPELINES_LOWERING_PRINTF_H
#define LAYOUT_LIB_PIPELINES_LOWERING_PRINTF_H

#include "mlir/Dialect/GPU/IR/GPUDialect.h"

namespace mlir::layout::detail {

/// Extends each integer to what `vprintf` reads for its conversion, as C does
/// for a variadic call.
void widenPrintedIntegers(gpu::PrintfOp op);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_PIPELINES_LOWERING_PRINTF_H
