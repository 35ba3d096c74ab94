//===- Arguments.h - From arrays and scalars to words -----------*- C++ -*-===//

#ifndef LAYOUT_LIB_LAUNCH_ARGUMENTS_H
#define LAYOUT_LIB_LAUNCH_ARGUMENTS_H

#include "Launch/Launchers.h"
#include "Ptx/Machine/Allocations.h"

namespace mlir::layout::detail {

struct PackedArguments {
  /// What the launcher takes.
  std::vector<int64_t> words;
  /// The memory of the arrays, and the part that no array lets a kernel write.
  ptx::Allocations allocations, readOnly;
  bool isOnGpu = false;
};

/// An error names the argument that does not fit.
llvm::Expected<PackedArguments>
packArguments(const KernelSignature &signature, const Launcher &launcher,
              ArrayRef<KernelArgument> arguments, const LaunchOptions &options);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_LAUNCH_ARGUMENTS_H
