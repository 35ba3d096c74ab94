//===- Linker.h - From a kernel to a program --------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_PTX_LOADING_LINKER_H
#define LAYOUT_LIB_PTX_LOADING_LINKER_H

#include "Ptx/Code/Program.h"

namespace mlir::layout::ptx {

/// The addresses of the variables in global and constant memory.
using Globals = std::map<const Variable *, uint64_t>;

/// A function has no code in memory, so this stands for its address.
inline uint64_t addressOf(const Function &function) {
  return reinterpret_cast<uintptr_t>(&function);
}

/// Decodes `kernel` and all that it may call, and lays out their memory.
Expected<std::unique_ptr<Program>>
link(const Module &module, const Function &kernel, const Globals &globals);

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_LOADING_LINKER_H
