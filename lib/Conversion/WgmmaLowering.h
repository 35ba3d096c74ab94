//===- WgmmaLowering.h - layout.mma as wgmma --------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_CONVERSION_WGMMALOWERING_H
#define LAYOUT_LIB_CONVERSION_WGMMALOWERING_H

#include "Dialect/Analysis/Plans/WgmmaPlan.h"
#include "Dialect/Emission/IndexEmitter.h"

namespace mlir::layout::detail {

/// Builds the instructions before `op`, and returns its result.
Value lowerProduct(MmaOp op, const WgmmaPlan &plan, IndexEmitter &indices);
Value lowerWait(WaitOp op);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_CONVERSION_WGMMALOWERING_H
