//===- LayoutOps.h - The ops of the dialect ---------------------*- C++ -*-===//

#ifndef LAYOUT_DIALECT_IR_LAYOUTOPS_H
#define LAYOUT_DIALECT_IR_LAYOUTOPS_H

#include "layout/Algebra/Tiling.h"
#include "layout/Dialect/IR/LayoutDialect.h"
#include "mlir/Bytecode/BytecodeOpInterface.h"
#include "mlir/IR/OpImplementation.h"
#include "mlir/Interfaces/InferIntRangeInterface.h"
#include "mlir/Interfaces/InferTypeOpInterface.h"
#include "mlir/Interfaces/SideEffectInterfaces.h"

#include "layout/Dialect/IR/LayoutInterfaces.h.inc"

#define GET_OP_CLASSES
#include "layout/Dialect/IR/LayoutOps.h.inc"

#endif // LAYOUT_DIALECT_IR_LAYOUTOPS_H
