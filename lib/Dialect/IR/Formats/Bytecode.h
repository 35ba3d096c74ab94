//===- Bytecode.h - Versions of stored IR -----------------------*- C++ -*-===//

#ifndef LAYOUT_LIB_DIALECT_IR_FORMATS_BYTECODE_H
#define LAYOUT_LIB_DIALECT_IR_FORMATS_BYTECODE_H

#include "mlir/Bytecode/BytecodeImplementation.h"

namespace mlir::layout::detail {

/// Attributes and types are stored in their text form, which is the default.
/// So bytecode meets the same parser, and the same limits, as text.
struct LayoutBytecode : BytecodeDialectInterface {
  explicit LayoutBytecode(Dialect *dialect)
      : BytecodeDialectInterface(dialect) {}

  void writeVersion(DialectBytecodeWriter &writer) const final;
  std::unique_ptr<DialectVersion>
  readVersion(DialectBytecodeReader &reader) const final;
};

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_IR_FORMATS_BYTECODE_H
