//===- MemoryAccess.h - One description of any access -----------*- C++ -*-===//
//
// Raising, views, the choice of swizzles and the report all have to know which
// elements an op touches. Only this file knows the ops. To support another one,
// add a case to `describeAccesses`.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_ANALYSIS_MEMORY_MEMORYACCESS_H
#define LAYOUT_LIB_DIALECT_ANALYSIS_MEMORY_MEMORYACCESS_H

#include "mlir/IR/AffineMap.h"
#include "mlir/IR/BuiltinTypes.h"
#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

struct MemoryAccess {
  enum Kind {
    /// One element: a load, a store or an atomic.
    Element,
    /// A vector, which may be split into smaller ones.
    Vector,
    /// `run` consecutive elements that one instruction has to move.
    Run,
    /// One of this dialect, whose indices are those of a layout.
    ByLayout,
  };

  Kind kind;
  OpOperand *memref;
  MutableOperandRange indices;
  bool writes = false;
  /// From `indices` to one index for each dimension, in an affine op.
  AffineMap map = {};
  /// What is written, if the op does no more than that.
  Value stored = {};
  uint64_t run = 1;
  /// The lanes of a warp whose indices count.
  unsigned lanes = 32;

  VectorType vector = {};
  /// The dimension of the memref that each one of the vector runs along, or
  /// none where it repeats.
  SmallVector<std::optional<unsigned>, 2> along = {};
  /// The dimensions of the vector that may pass the end of the memref.
  SmallVector<unsigned, 2> overhangs = {};
  /// The mask has the dimensions of the vector, in the order of the memref.
  Value mask = {};
  /// What is read where the access is off: a scalar or a vector.
  Value fill = {};

  Operation *getOp() const { return memref->getOwner(); }
  MemRefType getType() const {
    return cast<MemRefType>(memref->get().getType());
  }
  /// Whether every element is moved, and so lies inside the memref.
  bool isComplete() const { return !mask && overhangs.empty(); }
  /// Whether the last dimension of the vector is that of the memref.
  bool runsAlongRows() const {
    return !along.empty() && along.back() == getType().getRank() - 1;
  }
  /// Whether it is one piece of a row, as an op that takes a flat memref can
  /// be.
  bool isRow() const;
  /// The elements in a piece of a row, or 1.
  uint64_t getLength() const {
    return runsAlongRows() ? vector.getShape().back() : run;
  }
};

/// None for an op that is no access, or of which there is no model.
SmallVector<MemoryAccess, 1> describeAccesses(Operation *op);
std::optional<MemoryAccess> describeAccess(OpOperand &memref);

inline bool isFlat(MemRefType type) {
  return type.getRank() == 1 && type.getLayout().isIdentity();
}
/// Whether a vector has its elements as far apart as this memref has.
bool hasWholeBytes(MemRefType type);

/// Whether the result of `op` is its first operand under other indices.
bool isUpstreamView(Operation *op);
/// Whether `result` is such a view, or the base buffer of a memref.
bool passesBufferOn(Value result);
/// The memref at the far end of those.
Value findViewSource(Value memref);
/// The uses of `memref` and of its views that need its buffer, and are no
/// views.
SmallVector<OpOperand *> findBufferUses(Value memref);
/// Whether `op` is a loop nest over whole memrefs, such as a linalg op.
bool isLoopNest(Operation *op);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_ANALYSIS_MEMORY_MEMORYACCESS_H
