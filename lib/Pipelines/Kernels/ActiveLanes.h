//===- ActiveLanes.h - Which lanes are at an op -----------------*- C++ -*-===//

#ifndef LAYOUT_LIB_PIPELINES_KERNELS_ACTIVELANES_H
#define LAYOUT_LIB_PIPELINES_KERNELS_ACTIVELANES_H

#include "mlir/IR/Builders.h"

namespace mlir::layout::detail {

/// The mask of the lanes that the program's control flow brings here, once
/// `--layout-track-active-lanes` has run.
Value createActiveLanes(ImplicitLocOpBuilder &builder);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_PIPELINES_KERNELS_ACTIVELANES_H
