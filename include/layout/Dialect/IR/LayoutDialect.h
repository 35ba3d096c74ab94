//===- LayoutDialect.h - The dialect, its types and attributes --*- C++ -*-===//

#ifndef LAYOUT_DIALECT_IR_LAYOUTDIALECT_H
#define LAYOUT_DIALECT_IR_LAYOUTDIALECT_H

#include "layout/Algebra/Morphism.h"
#include "mlir/IR/BuiltinAttributeInterfaces.h"
#include "mlir/IR/Dialect.h"
#include "mlir/IR/OpDefinition.h"

namespace mlir::layout::detail {
/// The sign and the axis of an entry of a `TupleAttr`.
struct Mark {
  enum Sign : uint8_t { Plus, Minus, Either };
  Sign sign = Plus;
  std::optional<unsigned> axis = std::nullopt;

  friend bool operator==(Mark a, Mark b) {
    return a.sign == b.sign && a.axis == b.axis;
  }
  friend llvm::hash_code hash_value(Mark mark) {
    return llvm::hash_combine(mark.sign, mark.axis);
  }
};
} // namespace mlir::layout::detail

#include "layout/Dialect/IR/LayoutDialect.h.inc"

#define GET_ATTRDEF_CLASSES
#include "layout/Dialect/IR/LayoutAttributes.h.inc"

#define GET_TYPEDEF_CLASSES
#include "layout/Dialect/IR/LayoutTypes.h.inc"

#endif // LAYOUT_DIALECT_IR_LAYOUTDIALECT_H
