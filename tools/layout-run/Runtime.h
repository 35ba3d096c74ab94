//===- Runtime.h - MLIR's GPU runtime calls, without a GPU ------*- C++ -*-===//

#ifndef LAYOUT_TOOLS_RUN_RUNTIME_H
#define LAYOUT_TOOLS_RUN_RUNTIME_H

#include "Device.h"
#include "llvm/ADT/StringMap.h"
#include <vector>

namespace mlir::layout::detail {

/// The kernels of each module, by name. A module's "binary" is its name.
llvm::StringMap<llvm::StringMap<Kernel>> &getLoadedModules();

/// The functions that lowered host code calls, by name.
std::vector<std::pair<llvm::StringRef, void *>> getRuntimeFunctions();

} // namespace mlir::layout::detail

#endif // LAYOUT_TOOLS_RUN_RUNTIME_H
