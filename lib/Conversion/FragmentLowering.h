//===- FragmentLowering.h - Code that moves fragments -----------*- C++ -*-===//

#ifndef LAYOUT_LIB_CONVERSION_FRAGMENTLOWERING_H
#define LAYOUT_LIB_CONVERSION_FRAGMENTLOWERING_H

#include "Dialect/Analysis/Plans/FragmentPlan.h"
#include "Dialect/Emission/IndexEmitter.h"

namespace mlir::layout::detail {

/// Builds the accesses after `op`, and returns its result if it has one.
Value lowerFragments(Operation *op, const FragmentPlan &plan,
                     IndexEmitter &indices);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_CONVERSION_FRAGMENTLOWERING_H
