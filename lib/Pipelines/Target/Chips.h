//===- Chips.h - Chips, PTX versions and the CUDA toolkit -------*- C++ -*-===//

#ifndef LAYOUT_LIB_PIPELINES_TARGET_CHIPS_H
#define LAYOUT_LIB_PIPELINES_TARGET_CHIPS_H

#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

/// A version of PTX is ten times its number: 83 for 8.3.
std::string spellVersion(unsigned version);

struct Chip {
  std::string name;
  /// 90 for sm_90 and sm_90a.
  unsigned number;
  /// The versions of PTX that have it, as far as LLVM knows them.
  unsigned firstVersion, lastVersion;
};

/// Those that LLVM can compile for, oldest first.
ArrayRef<Chip> getChips();

struct Toolkit {
  /// Searches `path`, or without one CUDA_ROOT, CUDA_HOME, CUDA_PATH and PATH.
  explicit Toolkit(StringRef path);

  /// The newest version of PTX that `ptxas` takes, if it is there and says so.
  std::optional<unsigned> findVersion() const;

  /// Each is empty if it was not found.
  std::string root, ptxas;
};

struct Target {
  const Chip *chip;
  unsigned version;
};

/// The target of an `#nvvm.target`, if it has a known chip.
std::optional<Target> readTarget(Attribute attribute);
Attribute makeTargetAttr(MLIRContext *context, Target target);

/// Whether `op` is in a GPU module all of whose targets have `cvt` for fp8.
bool hasFp8Conversions(Operation *op);

/// The first instruction in `ptx` that `target` lacks, or an empty string. It
/// knows the families that reach PTX as inline assembly, past LLVM's own tests.
std::string findMissingInstruction(StringRef ptx, Target target);

/// Runs a program, and returns all that it prints and whether it succeeded.
std::pair<std::string, bool> runProgram(ArrayRef<StringRef> command);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_PIPELINES_TARGET_CHIPS_H
