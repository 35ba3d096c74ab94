//===- Passes.h - The steps of the NVVM pipeline ----------------*- C++ -*-===//

#ifndef LAYOUT_LIB_PIPELINES_PASSES_H
#define LAYOUT_LIB_PIPELINES_PASSES_H

#include "mlir/IR/BuiltinOps.h"
#include "mlir/Pass/Pass.h"

namespace mlir::layout::detail {

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "Pipelines/Passes.h.inc"

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_PIPELINES_PASSES_H
