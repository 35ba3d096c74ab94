//===- KernelModule.h - Compiling and launching kernels ---------*- C++ -*-===//
//
// Kernels run on the caller's arrays: in the PTX executor for those of the
// host, and through CUDA's driver for those of a GPU. Every failure is an error
// that is returned.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LAUNCH_KERNELMODULE_H
#define LAYOUT_LAUNCH_KERNELMODULE_H

#include "llvm/ADT/ArrayRef.h"
#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/Support/Error.h"
#include <array>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace mlir::layout {

/// An array that the caller owns.
struct ArrayArgument {
  /// The address of the element whose indices are all 0.
  void *data = nullptr;
  /// As MLIR spells it, such as "f32", "bf16" or "i8".
  std::string element;
  std::vector<int64_t> shape;
  /// In elements.
  std::vector<int64_t> strides;
  bool isReadOnly = false;
  bool isOnGpu = false;
};

using KernelArgument = std::variant<int64_t, double, ArrayArgument>;

struct KernelParameter {
  /// As in the source, without its `%`.
  std::string name;
  std::string type;
};

struct KernelSignature {
  std::string name;
  std::vector<KernelParameter> parameters;
};

struct LaunchOptions {
  std::array<int64_t, 3> grid{1, 1, 1}, block{1, 1, 1};
  int64_t dynamicSharedBytes = 0;

  /// For host arrays: find races, and count costs.
  bool sanitize = false, profile = false;
  /// It varies the order of blocks and warps, and when copies land.
  std::optional<uint64_t> seed;
  /// It gets each finding that does not end the launch.
  llvm::function_ref<void(llvm::StringRef)> warn = nullptr;
  /// It is asked often, and ends the launch by giving a reason.
  llvm::function_ref<llvm::StringRef()> findInterruption = nullptr;

  /// For GPU arrays: a `CUstream`. Without one, the launch is on the legacy
  /// default stream, and is waited for.
  std::optional<void *> stream;
  /// Other streams whose work has to end first.
  std::vector<void *> waitsFor;
};

/// What the instructions of one source line have cost.
struct LineProfile {
  std::string file;
  unsigned line;
  /// Each counts once for a warp.
  uint64_t instructions;
  /// The worst bank conflict, or 0 if the line has no shared access, and the
  /// passes that conflicts add.
  uint64_t ways, extraPasses;
  /// The 32-byte sectors of global memory.
  uint64_t sectors;
};

/// Threads may compile at once, and launch one module at once.
class KernelModule {
public:
  /// Compiles each `gpu.func` kernel in `source`, which messages call `name`.
  /// `options` are those of `--layout-to-nvvm-pipeline`, as in "chip=sm_90".
  static llvm::Expected<std::unique_ptr<KernelModule>>
  compile(llvm::StringRef source, llvm::StringRef name,
          llvm::StringRef options = "");
  ~KernelModule();

  llvm::ArrayRef<KernelSignature> getKernels() const;
  /// The compiler's remarks and warnings, each with its place.
  llvm::ArrayRef<std::string> getRemarks() const;
  /// The kernels as "ptx" or a "cubin": one object for each `gpu.module`.
  llvm::Expected<std::vector<std::string>> emit(llvm::StringRef format) const;

  /// Checks the arguments against the signature of the kernel with this number,
  /// and runs it where its arrays are. On the host, no access can leave them.
  /// The result is empty without `profile`.
  llvm::Expected<std::vector<LineProfile>>
  launch(size_t kernel, llvm::ArrayRef<KernelArgument> arguments,
         const LaunchOptions &options) const;

private:
  struct State;
  KernelModule();

  std::unique_ptr<State> state;
};

} // namespace mlir::layout

#endif // LAYOUT_LAUNCH_KERNELMODULE_H
