//===- WarpInstructions.h - NVVM's copies and tensor cores ------*- C++ -*-===//

#ifndef LAYOUT_LIB_CONVERSION_WARPINSTRUCTIONS_H
#define LAYOUT_LIB_CONVERSION_WARPINSTRUCTIONS_H

#include "layout/Dialect/IR/LayoutOps.h"

namespace mlir::layout::detail {

void insertInstructionDialects(DialectRegistry &registry);

SmallVector<Value> splitVector(OpBuilder &builder, Location loc, Value vector);
Value joinScalars(OpBuilder &builder, Location loc, ArrayRef<Value> scalars);

/// An instruction without effects, which LLVM has to take as it is.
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

/// Builds the instructions before `op`, and returns its result.
Value lowerMma(MmaOp op);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_CONVERSION_WARPINSTRUCTIONS_H
