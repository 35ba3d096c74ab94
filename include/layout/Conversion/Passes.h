//===- Passes.h - Lowering out of the dialect -------------------*- C++ -*-===//

#ifndef LAYOUT_CONVERSION_PASSES_H
#define LAYOUT_CONVERSION_PASSES_H

#include "mlir/Pass/Pass.h"

namespace mlir::layout {

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "layout/Conversion/Passes.h.inc"

} // namespace mlir::layout

#endif // LAYOUT_CONVERSION_PASSES_H
