//===- StrideOrder.h - Sorting by run-time strides --------------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_STRIDEORDER_H
#define LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_STRIDEORDER_H

#include "Algebra/Values/Entries.h"

namespace mlir::layout::detail {

/// The positions of the entries in order of stride; ties keep their order.
/// Dynamic strides that may be 0 are ordered as if they were not.
Expected<SmallVector<size_t>> orderByStride(ArrayRef<Entry> entries);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_OPERATIONS_STEPS_STRIDEORDER_H
