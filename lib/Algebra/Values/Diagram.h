//===- Diagram.h - A morphism that is not validated -------------*- C++ -*-===//

#ifndef LAYOUT_LIB_ALGEBRA_VALUES_DIAGRAM_H
#define LAYOUT_LIB_ALGEBRA_VALUES_DIAGRAM_H

#include "layout/Algebra/Morphism.h"

namespace mlir::layout::detail {

/// A morphism that is valid by construction, but for the limits on its size.
struct Diagram {
  Nested<Arrow> arrows;
  Tuple codomain;
};
llvm::raw_ostream &operator<<(llvm::raw_ostream &os, const Diagram &diagram);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_ALGEBRA_VALUES_DIAGRAM_H
