//===- Accesses.cpp - What loads and stores have in common ----------------===//

#include "Dialect/IR/Accesses.h"
#include "mlir/Dialect/Arith/IR/Arith.h"
#include "mlir/Dialect/GPU/IR/GPUDialect.h"
#include "mlir/IR/BuiltinOps.h"
#include "mlir/IR/TypeUtilities.h"

using namespace mlir;
using namespace mlir::layout;

Value mlir::layout::detail::getPredicate(Operation *op) {
  if (auto load = dyn_cast<LoadOp>(op))
    return load.getPredicate();
  auto store = dyn_cast<StoreOp>(op);
  return store ? store.getPredicate() : Value();
}

bool mlir::layout::detail::isPackable(Type element) {
  return element.isIntOrFloat() &&
         llvm::is_contained({1U, 2U, 4U}, element.getIntOrFloatBitWidth());
}

uint64_t mlir::layout::detail::countPacked(Type element, Type moved) {
  auto vector = dyn_cast<VectorType>(moved);
  if (!vector || !isPackable(vector.getElementType()) || !element.isInteger() ||
      !llvm::is_contained({8U, 16U, 32U, 64U}, element.getIntOrFloatBitWidth()))
    return 1;
  return element.getIntOrFloatBitWidth() / vector.getElementTypeBitWidth();
}

bool mlir::layout::detail::isShared(Type type) {
  auto memref = dyn_cast<BaseMemRefType>(type);
  Attribute space = memref ? memref.getMemorySpace() : nullptr;
  auto number = dyn_cast_if_present<IntegerAttr>(space);
  return gpu::GPUDialect::isWorkgroupMemoryAddressSpace(space) ||
         (number && number.getValue() == sharedSpace);
}

bool mlir::layout::detail::hasZero(Type type) {
  Type element = getElementTypeOrSelf(type);
  if (auto real = dyn_cast<FloatType>(element))
    return APFloat::semanticsHasZero(real.getFloatSemantics());
  return element.isIntOrIndex();
}

Value mlir::layout::detail::createZero(OpBuilder &builder, Location loc,
                                       Type type) {
  Type element = getElementTypeOrSelf(type);
  if (!element.isInteger() || element.isSignlessInteger())
    return arith::ConstantOp::create(builder, loc, builder.getZeroAttr(type));
  // `arith` only has signless integers. The cast goes when types are lowered.
  Type signless = builder.getIntegerType(element.getIntOrFloatBitWidth());
  if (auto vector = dyn_cast<VectorType>(type))
    signless = vector.clone(signless);
  return UnrealizedConversionCastOp::create(builder, loc, type,
                                            createZero(builder, loc, signless))
      .getResult(0);
}
