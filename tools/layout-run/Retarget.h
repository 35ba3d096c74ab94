//===- Retarget.h - Making NVVM code run on the host ------------*- C++ -*-===//

#ifndef LAYOUT_TOOLS_RUN_RETARGET_H
#define LAYOUT_TOOLS_RUN_RETARGET_H

#include "llvm/Support/Error.h"

namespace llvm {
class Module;
} // namespace llvm

namespace mlir::layout::detail {

/// The function that `retarget` adds for `Kernel::scrambleShared`.
constexpr llvm::StringRef scrambleSharedName = "__layout_scramble_shared";

/// Replaces what only a GPU has by calls into Device.h, and leaves all other
/// code as it is. Returns whether the threads ever wait for one another.
llvm::Expected<bool> retarget(llvm::Module &module);

} // namespace mlir::layout::detail

#endif // LAYOUT_TOOLS_RUN_RETARGET_H
