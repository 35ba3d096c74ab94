//===- OffsetToCoord.h - From an offset to its coordinate -------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_OPERATIONS_LAYOUTS_OFFSETTOCOORD_H
#define LAYOUT_LIB_ALGEBRA_OPERATIONS_LAYOUTS_OFFSETTOCOORD_H

#include "Algebra/Values/Entries.h"

namespace mlir::layout::detail {

/// `offsetToCoord` for an offset that may be negative.
Expected<Tuple> locateOffset(const Layout &layout, const Offset &offset);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_OPERATIONS_LAYOUTS_OFFSETTOCOORD_H
