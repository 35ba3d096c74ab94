//===- HostMemory.h - The host's memory, for --sanitize ---------*- C++ -*-===//

#ifndef LAYOUT_LIB_LAUNCH_HOSTMEMORY_H
#define LAYOUT_LIB_LAUNCH_HOSTMEMORY_H

#include "llvm/IR/Module.h"

namespace mlir::layout::detail {

/// `void (void *start, uint64_t bytes)`.
constexpr llvm::StringLiteral noteMemoryName = "layoutRunNoteMemory";

/// Makes `module` call that function for its globals and stack buffers, and ask
/// for no more heap than each memref has.
void exposeHostMemory(llvm::Module &module, llvm::StringRef entry);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_LAUNCH_HOSTMEMORY_H
