//===- Coordinates.h - A tensor at the coordinates of a tile ----*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_GPU_COORDINATES_H
#define LAYOUT_LIB_ALGEBRA_GPU_COORDINATES_H

#include "Algebra/Values/Entries.h"

namespace mlir::layout::detail {

/// The stride of each mode of `tensor`.
Expected<SmallVector<Stride>> findModeStrides(const Layout &tensor);

/// The layout of the offsets that `tensor` has at the coordinates that `places`
/// gives. `(m,n):(n,1)` at `(8,0) + (4,2):(1@0,16@1)` is `8n + (4,2):(n,16)`.
/// With `ignoresRows`, the first mode adds nothing.
Expected<Layout> locateAt(const Layout &tensor, const Layout &places,
                          bool ignoresRows = false);

/// The sizes of the modes that all of `tensors` have.
Expected<Tuple> findCommonShape(ArrayRef<Layout> tensors);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_GPU_COORDINATES_H
