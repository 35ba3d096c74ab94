//===- Passes.h - Passes within the dialect ---------------------*- C++ -*-===//

#ifndef LAYOUT_DIALECT_TRANSFORMS_PASSES_H
#define LAYOUT_DIALECT_TRANSFORMS_PASSES_H

#include "mlir/Pass/Pass.h"

namespace mlir::layout {

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "layout/Dialect/Transforms/Passes.h.inc"

} // namespace mlir::layout

#endif // LAYOUT_DIALECT_TRANSFORMS_PASSES_H
