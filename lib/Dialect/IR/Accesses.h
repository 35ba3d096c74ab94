//===- Accesses.h - What loads and stores have in common --------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_IR_ACCESSES_H
#define LAYOUT_LIB_DIALECT_IR_ACCESSES_H

#include "layout/Dialect/IR/LayoutOps.h"

namespace mlir::layout::detail {

/// Null for an access without `if`, and for any other op.
Value getPredicate(Operation *op);

/// Whether it is an integer or float of 1, 2 or 4 bits.
bool isPackable(Type element);
/// How many elements of the vector `moved` are packed into one `element` of a
/// memref, or 1 if the access is not packed.
uint64_t countPacked(Type element, Type moved);

/// NVVM's number for the memory space of a block.
constexpr unsigned sharedSpace = 3;
/// Whether `type` is a memref in that space, by name or by number.
bool isShared(Type type);

/// Whether a load with a false predicate has a value of this type.
bool hasZero(Type type);
/// That value.
Value createZero(OpBuilder &builder, Location loc, Type type);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_IR_ACCESSES_H
