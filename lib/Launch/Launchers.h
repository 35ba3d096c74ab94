//===- Launchers.h - A host function for each kernel ------------*- C++ -*-===//

#ifndef LAYOUT_LIB_LAUNCH_LAUNCHERS_H
#define LAYOUT_LIB_LAUNCH_LAUNCHERS_H

#include "layout/Launch/KernelModule.h"
#include "mlir/IR/BuiltinOps.h"
#include "llvm/ADT/APFloat.h"

namespace mlir::layout::detail {

/// What an argument has to be. It needs no context.
struct Demands {
  enum Kind : uint8_t { Integer, Float, MemRef, TensorMap, Unsupported };
  Kind kind = Unsupported;
  /// Of the scalar, or of an element.
  std::string element;
  unsigned bits = 0;
  const llvm::fltSemantics *semantics = nullptr;

  /// These may be `ShapedType::kDynamic`.
  SmallVector<int64_t> shape, strides;
  int64_t offset = 0;
  bool isRowMajor = false, isWritten = false;
  /// Its type has a layout, so it is only the elements that count.
  bool isFlattened = false;
  /// In bytes.
  uint64_t alignment = 1;

  uint64_t getBytes() const { return llvm::PowerOf2Ceil((bits + 7) / 8); }
};

struct Launcher {
  /// Each of its arguments has 64 bits: the kernel's, and then the grid, the
  /// block and the bytes of shared memory.
  std::string function;
  std::vector<Demands> demands;
  /// 0 where any will do.
  std::array<int64_t, 3> knownGrid, knownBlock;
};

/// Erases the host code of `module`.
void keepOnlyKernels(ModuleOp module);

/// Adds them, so that the pipeline works out on the host what it would for any
/// launch. `findName` gives the name of the argument at a place.
LogicalResult addLaunchers(ModuleOp module,
                           function_ref<StringRef(Location)> findName,
                           std::vector<KernelSignature> &signatures,
                           std::vector<Launcher> &launchers);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_LAUNCH_LAUNCHERS_H
