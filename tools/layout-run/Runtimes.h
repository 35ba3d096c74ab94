//===- Runtimes.h - Where the kernels of a program run ----------*- C++ -*-===//

#ifndef LAYOUT_TOOLS_LAYOUT_RUN_RUNTIMES_H
#define LAYOUT_TOOLS_LAYOUT_RUN_RUNTIMES_H

#include "Ptx/Loading/LoadedModule.h"

namespace mlir::layout::detail {

/// The functions that host code calls, by name.
using Symbols = std::vector<std::pair<llvm::StringRef, void *>>;

template <typename Function>
void *toAddress(Function *function) {
  return reinterpret_cast<void *>(function);
}

/// Ends the program with a message and status 1.
[[noreturn]] void stop(const llvm::Twine &message);

template <typename T>
T orStop(llvm::Expected<T> result) {
  if (!result)
    stop(llvm::toString(result.takeError()));
  return std::move(*result);
}

struct Simulation {
  /// Without one, each module has the limits of its own target.
  std::string chip;
  ptx::Allocations *allocations = nullptr;
  ptx::Profile *profile = nullptr;
  /// The sizes that kernels were compiled for, which PTX does not keep. A name
  /// that several kernels share has none.
  llvm::StringMap<std::pair<ptx::Dim3, ptx::Dim3>> knownSizes = {};
};

/// Executes PTX on the host.
Symbols useSimulation(Simulation simulation);

/// Runs kernels through CUDA's driver, and times each of them `repeats` times.
Symbols useGpu(unsigned repeats);

} // namespace mlir::layout::detail

#endif // LAYOUT_TOOLS_LAYOUT_RUN_RUNTIMES_H
