//===- Accesses.h - What loads and stores have in common --------*- C++ -*-===//
//
// Each op of this dialect that touches memory names one or two *sites*: a
// memref, a layout and a coordinate, as in `%buffer, %tiles[%thread, _]`.
// Analyses ask for the sites of an op, and so need not know the op.
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_IR_ACCESSES_H
#define LAYOUT_LIB_DIALECT_IR_ACCESSES_H

#include "layout/Dialect/IR/LayoutOps.h"

namespace mlir::layout::detail {

/// `%memref, %layout[coordinate]` in an op.
struct Site {
  /// Null for the coordinates of a mask.
  OpOperand *memref;
  OpOperand *layout;
  TupleAttr coordinate;
  MutableOperandRange indices;
  bool writes = false;
  /// What follows `at`. The coordinate is then one of that layout.
  OpOperand *places = nullptr;
};

inline bool isEmptyTuple(TupleAttr tuple) {
  return tuple.getValue().rank() == 0;
}

/// Where threads read in an op of this dialect, and then where they write.
SmallVector<Site, 2> findSites(Operation *op);
/// The position among those of the one with this memref.
std::optional<size_t> findSiteNumber(OpOperand &memref);

/// The thread-value layouts of `layout.convert` or `layout.reduce`.
SmallVector<Site, 2> findOwnerSites(Operation *op);
/// What follows `rows` in a copy, or null.
Value findRowTable(Operation *op);

/// `%places[coordinate] < (shape)` in an op. After `at`, there is no shape.
struct BoundsClause {
  Site places;
  TupleAttr shape;
  MutableOperandRange leaves;
};
std::optional<BoundsClause> findBounds(Operation *op);

/// Whether elements that are not inside are left out here. A copy that fills
/// with zeros writes all.
bool isMasked(const Site &site);

/// Null for any op but a copy through a tensor map.
TensorMapType findMapType(Operation *op);
/// Where the hardware goes by itself: the source and the target of such a copy,
/// or the factors of `layout.mma` that are in memory.
SmallVector<Site, 2> findTileSites(Operation *op);

inline bool movesFragments(Operation *op) {
  return isa<LoadFragmentOp, StoreFragmentOp, CopyOp>(op) && !findMapType(op);
}
bool isCollective(Operation *op);
bool isAtomic(Operation *op);
/// The vector of a load or a store of a fragment, or of a mask.
VectorType getFragmentType(Operation *op);

/// The dimensions of an operand of `layout.mma`, with leading ones up to three.
std::array<int64_t, 3> getRepetitions(VectorType type);

/// Null for an access without `if`, and for any other op.
Value getPredicate(Operation *op);

/// The bytes of one element.
uint64_t countBytes(OpOperand &memref);

/// Whether it is an integer or float of 1, 2 or 4 bits.
bool isPackable(Type element);
/// How many elements of the vector `moved` are packed into one `element` of a
/// memref, or 1 if the access is not packed.
uint64_t countPacked(Type element, Type moved);

/// The same for the fragment that `op` loads or stores.
uint64_t countPacked(Operation *op);

/// 90 for "sm_90" and "sm_90a".
std::optional<unsigned> readChipNumber(StringRef name);

/// NVVM's numbers for two memory spaces.
constexpr unsigned globalSpace = 1, sharedSpace = 3;
/// Whether `type` is a memref in shared memory, by name or by number.
bool isShared(Type type);
/// Whether it is in global memory, or in the default space.
bool isGlobal(MemRefType type);

/// The workgroup attributions of a `gpu.func` or `gpu.launch`, or none.
ArrayRef<BlockArgument> getSharedAttributions(Operation *op);

/// Whether a load with a false predicate has a value of this type.
bool hasZero(Type type);
/// That value.
Value createZero(OpBuilder &builder, Location loc, Type type);

/// In a `gpu.module`, or in the body of a `gpu.launch`.
bool isInKernel(Operation *op);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_IR_ACCESSES_H
