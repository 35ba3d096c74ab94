//===- LayoutDialect.cpp - The dialect and its interfaces -----------------===//

#include "layout/Dialect/IR/LayoutDialect.h"
#include "layout/Dialect/IR/LayoutOps.h"
#include "mlir/Bytecode/BytecodeImplementation.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/IR/DialectImplementation.h"
#include "mlir/Transforms/InliningUtils.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace mlir::layout;

#include "layout/Dialect/IR/LayoutDialect.cpp.inc"

#define GET_TYPEDEF_CLASSES
#include "layout/Dialect/IR/LayoutTypes.cpp.inc"

namespace {
struct LayoutInliner : DialectInlinerInterface {
  using DialectInlinerInterface::DialectInlinerInterface;

  bool isLegalToInline(Operation *, Region *, bool, IRMapping &) const final {
    return true;
  }
};

/// Attributes and types are stored in their text form, which is the default.
/// So bytecode meets the same parser, and the same limits, as text.
struct LayoutBytecode : BytecodeDialectInterface {
  explicit LayoutBytecode(Dialect *dialect)
      : BytecodeDialectInterface(dialect) {}

  /// Raise it with any change to an op's properties or an attribute's text, and
  /// read the old form in `upgradeFromVersion`.
  static constexpr uint64_t currentVersion = 1;

  void writeVersion(DialectBytecodeWriter &writer) const final {
    writer.writeVarInt(currentVersion);
  }

  std::unique_ptr<DialectVersion>
  readVersion(DialectBytecodeReader &reader) const final {
    uint64_t version = 0;
    if (failed(reader.readVarInt(version)))
      return nullptr;
    if (version > currentVersion) {
      reader.emitError() << "the bytecode has version " << version
                         << " of the layout dialect, but this build reads up "
                            "to version "
                         << currentVersion;
      return nullptr;
    }
    return std::make_unique<DialectVersion>();
  }
};
} // namespace

void LayoutDialect::initialize() {
  addTypes<
#define GET_TYPEDEF_LIST
#include "layout/Dialect/IR/LayoutTypes.cpp.inc"
      >();
  registerAttributes();
  registerOperations();
  addInterfaces<LayoutInliner, LayoutBytecode>();
}

Operation *LayoutDialect::materializeConstant(OpBuilder &builder,
                                              Attribute value, Type type,
                                              Location loc) {
  if (isa<LayoutAttr, MorphismAttr>(value))
    return ConstantOp::create(builder, loc, type, value);
  return arith::ConstantOp::materialize(builder, value, type, loc);
}
