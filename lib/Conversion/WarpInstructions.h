//===- WarpInstructions.h - NVVM's copies and tensor cores ------*- C++ -*-===//

#ifndef LAYOUT_LIB_CONVERSION_WARPINSTRUCTIONS_H
#define LAYOUT_LIB_CONVERSION_WARPINSTRUCTIONS_H

#include "layout/Dialect/IR/LayoutOps.h"

namespace mlir::layout::detail {

void insertInstructionDialects(DialectRegistry &registry);

SmallVector<Value> splitVector(OpBuilder &builder, Location loc, Value vector);
Value joinScalars(OpBuilder &builder, Location loc, ArrayRef<Value> scalars);

/// Packs `scalars` into registers of `type`: their own, an `i32` or a vector.
SmallVector<Value> pack(OpBuilder &builder, Location loc,
                        ArrayRef<Value> scalars, Type type);
/// The reverse, for the one register or the structure that an instruction
/// gives.
SmallVector<Value> unpack(OpBuilder &builder, Location loc, Value result,
                          Type element);
Type makeStructure(TypeRange types);

/// Instructions that LLVM has to take as they are. They have effects if they
/// clobber memory, and no result if `type` is null.
Value createAssembly(OpBuilder &builder, Location loc, Type type,
                     StringRef assembly, StringRef constraints,
                     ValueRange operands);

/// `ldmatrix` and `stmatrix`, where this lane names the row at `pointer`.
SmallVector<Value> loadMatrices(OpBuilder &builder, Location loc, Value pointer,
                                Type element, size_t count, bool isTransposed);
void storeMatrices(OpBuilder &builder, Location loc, Value pointer,
                   ArrayRef<Value> scalars, bool isTransposed);

/// `cp.async`. Where `isRead` is given and false, it writes zeros.
void beginAsyncCopy(OpBuilder &builder, Location loc, Value source,
                    Value target, uint64_t bytes, Value isRead);

/// `red.add` of one vector, in the space of `pointer`.
void addAtomically(OpBuilder &builder, Location loc, Value pointer,
                   ArrayRef<Value> scalars);

/// Builds the instructions before `op`, and returns its result.
Value lowerMma(MmaOp op);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_CONVERSION_WARPINSTRUCTIONS_H
