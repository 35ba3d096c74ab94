//===- LayoutDialect.cpp - The dialect and its interfaces -----------------===//

#include "layout/Dialect/IR/LayoutDialect.h"
#include "Algebra/Gpu/TensorMaps.h"
#include "Dialect/IR/Bounds/ValueBounds.h"
#include "Dialect/IR/Formats/Bytecode.h"
#include "layout/Dialect/IR/LayoutOps.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/IR/DialectImplementation.h"
#include "mlir/Transforms/InliningUtils.h"
#include "llvm/ADT/TypeSwitch.h"

using namespace mlir;
using namespace mlir::layout;

#include "layout/Dialect/IR/LayoutDialect.cpp.inc"

#define GET_TYPEDEF_CLASSES
#include "layout/Dialect/IR/LayoutTypes.cpp.inc"

LogicalResult
TensorMapType::verify(function_ref<InFlightDiagnostic()> emitError,
                      Type elementType, LayoutAttr tile) {
  if (!elementType.isIntOrFloat())
    return emitError() << "a tensor map is for integers or floats, not "
                       << elementType;
  llvm::Error error = layout::detail::findBox(
                          tile.getValue(), elementType.getIntOrFloatBitWidth())
                          .takeError();
  if (error)
    return emitError() << llvm::toString(std::move(error));
  return success();
}

namespace {
struct LayoutInliner : DialectInlinerInterface {
  using DialectInlinerInterface::DialectInlinerInterface;

  bool isLegalToInline(Operation *, Region *, bool, IRMapping &) const final {
    return true;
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
  layout::detail::attachValueBounds(*getContext());
  addInterfaces<LayoutInliner, layout::detail::LayoutBytecode>();
}

Operation *LayoutDialect::materializeConstant(OpBuilder &builder,
                                              Attribute value, Type type,
                                              Location loc) {
  if (isa<LayoutAttr, MorphismAttr>(value))
    return ConstantOp::create(builder, loc, type, value);
  return arith::ConstantOp::materialize(builder, value, type, loc);
}
