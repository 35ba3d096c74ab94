//===- VectorPatterns.h - Breaking up vector ops ----------------*- C++ -*-===//

#ifndef LAYOUT_LIB_PIPELINES_LOWERING_VECTORPATTERNS_H
#define LAYOUT_LIB_PIPELINES_LOWERING_VECTORPATTERNS_H

#include "mlir/IR/PatternMatch.h"

namespace mlir::layout::detail {

/// For all but transfers.
void addVectorPatterns(RewritePatternSet &patterns);
void addTransferPatterns(RewritePatternSet &patterns);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_PIPELINES_LOWERING_VECTORPATTERNS_H
