//===- LayoutDialect.h - The dialect, its types and attributes --*- C++ -*-===//

#ifndef LAYOUT_DIALECT_IR_LAYOUTDIALECT_H
#define LAYOUT_DIALECT_IR_LAYOUTDIALECT_H

#include "layout/Algebra/Morphism.h"
#include "mlir/IR/Dialect.h"
#include "mlir/IR/OpDefinition.h"

#include "layout/Dialect/IR/LayoutDialect.h.inc"

#define GET_TYPEDEF_CLASSES
#include "layout/Dialect/IR/LayoutTypes.h.inc"

#define GET_ATTRDEF_CLASSES
#include "layout/Dialect/IR/LayoutAttributes.h.inc"

#endif // LAYOUT_DIALECT_IR_LAYOUTDIALECT_H
