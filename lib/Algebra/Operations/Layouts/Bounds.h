//===- Bounds.h - Testing coordinates against a shape -----------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_OPERATIONS_LAYOUTS_BOUNDS_H
#define LAYOUT_LIB_ALGEBRA_OPERATIONS_LAYOUTS_BOUNDS_H

#include "Algebra/Values/Entries.h"

namespace mlir::layout::detail {

/// A layout of offsets has one axis, unless it only gives 0.
Error checkAxes(const Layout &layout, const Tuple &shape);

/// `isInside` for layouts, coordinates and shapes that may be dynamic.
Expected<Truth> testInside(const Layout &layout, const Coordinate &coordinate,
                           const Tuple &shape);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_OPERATIONS_LAYOUTS_BOUNDS_H
