//===- IntegerBounds.h - A host's bounds ------------------------*- C++ -*-===//

#ifndef LAYOUT_DIALECT_IR_INTEGERBOUNDS_H
#define LAYOUT_DIALECT_IR_INTEGERBOUNDS_H

#include "mlir/IR/OpDefinition.h"

namespace mlir::layout {

/// Of the signed value of an integer or index. Both bounds are included. Bounds
/// that no value of the type meets, and a divisor below 1, say nothing.
struct IntegerBounds {
  int64_t min = INT64_MIN, max = INT64_MAX;
  int64_t divisibleBy = 1;
};

// The generated code says `detail::` from inside `detail`, which finds the
// inner one of LayoutOps.h.
namespace detail {
struct IntegerBoundsOpInterfaceInterfaceTraits;
namespace detail {
using layout::detail::IntegerBoundsOpInterfaceInterfaceTraits;
} // namespace detail
} // namespace detail

} // namespace mlir::layout

#include "layout/Dialect/IR/IntegerBounds.h.inc"

#endif // LAYOUT_DIALECT_IR_INTEGERBOUNDS_H
