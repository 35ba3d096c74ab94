//===- HostProgram.h - A lowered module, ready to run -----------*- C++ -*-===//

#ifndef LAYOUT_LIB_LAUNCH_HOSTPROGRAM_H
#define LAYOUT_LIB_LAUNCH_HOSTPROGRAM_H

#include "Launch/Simulation.h"
#include "mlir/IR/BuiltinOps.h"

namespace mlir {
class ExecutionEngine;
} // namespace mlir

namespace mlir::layout::detail {

struct HostOptions {
  /// Of LLVM's optimizations, from 0 to 3.
  unsigned level = 1;
  /// With these, the executor can run the kernels without a toolkit, and name
  /// their lines.
  bool isForExecutor = true;
  std::string toolkit;
  /// The function that tells the sanitizer of the host's globals, if any.
  std::string sanitizedEntry;
  bool keepsMessages = false;
  ArrayRef<StringRef> libraries;
  Symbols symbols;
};

/// Any number of threads may run it at once.
class HostProgram {
public:
  /// `module` is what the NVVM pipeline gives with `format=nvvm`. An error
  /// without a message has gone to its context's diagnostics.
  static llvm::Expected<std::unique_ptr<HostProgram>>
  compile(ModuleOp module, const HostOptions &options);
  ~HostProgram();

  /// Links the code, which fails if `function` cannot run, and runs the
  /// module's constructors. It comes once, before all else.
  llvm::Error start(StringRef function, Device &device);
  /// `arguments` has a pointer to each argument, and then one to the result.
  llvm::Error run(StringRef function, void **arguments, Device &device) const;

  KnownSizes knownSizes;
  std::vector<std::string> hostPlaces;

private:
  HostProgram();

  std::unique_ptr<ExecutionEngine> engine;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_LAUNCH_HOSTPROGRAM_H
