//===- Convergence.h - What threads do together -----------------*- C++ -*-===//

#ifndef LAYOUT_LIB_PIPELINES_KERNELS_CONVERGENCE_H
#define LAYOUT_LIB_PIPELINES_KERNELS_CONVERGENCE_H

#include "llvm/ADT/StringRef.h"

namespace mlir::layout::detail {

/// Whether all lanes of a warp must run this inline assembly, or the intrinsic
/// or op of this name, although LLVM does not know that.
bool assemblyNeedsWholeWarp(llvm::StringRef code);
bool callNeedsWholeWarp(llvm::StringRef name);

/// `--layout-anchor-warp-ops` calls this after each such op.
constexpr llvm::StringLiteral anchorName = "llvm.fake.use";

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_PIPELINES_KERNELS_CONVERGENCE_H
