//===- Remarks.h - Which instruction an access becomes ----------*- C++ -*-===//

#ifndef LAYOUT_LIB_CONVERSION_REMARKS_H
#define LAYOUT_LIB_CONVERSION_REMARKS_H

#include "Dialect/Analysis/Layouts/Evaluation.h"

namespace mlir::layout::detail {

void remarkOnInstructions(Operation *root, Evaluation &evaluation);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_CONVERSION_REMARKS_H
