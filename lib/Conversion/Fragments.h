//===- Fragments.h - Loads, stores and copies of fragments ------*- C++ -*-===//

#ifndef LAYOUT_LIB_CONVERSION_FRAGMENTS_H
#define LAYOUT_LIB_CONVERSION_FRAGMENTS_H

#include "Dialect/Emission/IndexEmitter.h"

namespace mlir::layout::detail {

/// Builds the accesses after `op`, and returns its result if it has one.
Value lowerFragments(Operation *op, const FragmentPlan &plan,
                     IndexEmitter &indices);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_CONVERSION_FRAGMENTS_H
