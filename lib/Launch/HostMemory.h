//===- HostMemory.h - The host's memory, for --sanitize ---------*- C++ -*-===//

#ifndef LAYOUT_LIB_LAUNCH_HOSTMEMORY_H
#define LAYOUT_LIB_LAUNCH_HOSTMEMORY_H

#include "mlir/IR/BuiltinOps.h"
#include "llvm/IR/Module.h"

namespace mlir::layout::detail {

/// `void (void *start, uint64_t bytes)`.
constexpr llvm::StringLiteral noteMemoryName = "layoutRunNoteMemory";

/// Makes `module` call that function for its globals and stack buffers, and ask
/// for no more heap than each memref has.
void exposeHostMemory(llvm::Module &module, llvm::StringRef entry);

/// `void (void *address, uint64_t bytes, int32_t writes, int32_t place)`.
constexpr llvm::StringLiteral noteAccessName = "layoutRunNoteAccess";

/// If `module` has device memory or asynchronous launches, makes its host code
/// call that function before each access. Returns the places by their numbers.
std::vector<std::string> watchHostAccesses(ModuleOp module);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_LAUNCH_HOSTMEMORY_H
