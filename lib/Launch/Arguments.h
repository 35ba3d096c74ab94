//===- Arguments.h - From arrays and scalars to words -----------*- C++ -*-===//

#ifndef LAYOUT_LIB_LAUNCH_ARGUMENTS_H
#define LAYOUT_LIB_LAUNCH_ARGUMENTS_H

#include "Launch/Launchers.h"
#include "Ptx/Machine/Allocations.h"

namespace mlir::layout::detail {

/// The bytes from the lowest element of an array to behind its highest.
struct ArraySpan {
  int64_t begin, end;
  bool isReadOnly;
  /// If it has gaps: the stride and the reach of each dimension, in bytes, from
  /// the widest down to the first that has none.
  SmallVector<std::pair<int64_t, int64_t>, 2> steps = {};

  /// Where the run of its bytes at `address` ends, if it has that byte.
  std::optional<int64_t> findEndOfRun(int64_t address) const;
};

struct PackedArguments {
  bool restrictsWrites() const;
  StringRef findObjectionToWrite(uint64_t address, uint64_t bytes) const;

  /// What the launcher takes.
  std::vector<int64_t> words;
  std::vector<ArraySpan> spans;
  /// The same, joined where they overlap.
  ptx::Allocations allocations;
  bool isOnGpu = false;
};

/// An error names the argument that does not fit.
llvm::Expected<PackedArguments>
packArguments(const KernelSignature &signature, const Launcher &launcher,
              ArrayRef<KernelArgument> arguments, const LaunchOptions &options);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_LAUNCH_ARGUMENTS_H
