//===- LoadedModule.h - Loading and launching PTX ---------------*- C++ -*-===//
//
// This library executes PTX on the host. It is written from the PTX ISA and
// knows nothing of layouts, so that it can check the code that they become.
// Global memory is the host's own.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_PTX_LOADING_LOADEDMODULE_H
#define LAYOUT_LIB_PTX_LOADING_LOADEDMODULE_H

#include "Ptx/Loading/Linker.h"
#include "Ptx/Machine/Block.h"

namespace mlir::layout::ptx {

class LoadedModule {
public:
  static Expected<std::unique_ptr<LoadedModule>> load(StringRef text);

  /// An instruction that is not modelled is an error from here, for the kernels
  /// that use it.
  Expected<const Program *> getKernel(StringRef name);
  /// Adds the module's own variables.
  void addAllocations(Allocations &allocations) const;

private:
  Error defineGlobals();
  Error initialize(const Variable &variable, uint8_t *memory);

  std::string text;
  Module module;
  Globals globals;
  std::vector<std::unique_ptr<void, void (*)(void *)>> memory;
  llvm::StringMap<std::unique_ptr<Program>> kernels;
};

/// Runs the kernel to its end, within the limits of `chip`, or without one of
/// the module's target. What would trap or hang is an error.
Error run(const Program &kernel, const Launch &launch, StringRef chip = "");

} // namespace mlir::layout::ptx

#endif // LAYOUT_LIB_PTX_LOADING_LOADEDMODULE_H
