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
#include "mlir/Interfaces/ViewLikeInterface.h"

#include "layout/Dialect/IR/LayoutInterfaces.h.inc"

namespace mlir::layout::detail {
/// Whether `op` may become a check or an error, or states a fact.
bool needsGuard(Operation *op);
void getGuardEffects(Operation *op,
                     SmallVectorImpl<MemoryEffects::EffectInstance> &effects);

/// An op that may be erased or merged, but only runs where it was written.
template <typename ConcreteOp>
struct StaysGuarded : OpTrait::TraitBase<ConcreteOp, StaysGuarded> {
  Speculation::Speculatability getSpeculatability() {
    return needsGuard(this->getOperation()) ? Speculation::NotSpeculatable
                                            : Speculation::Speculatable;
  }
  void getEffects(SmallVectorImpl<MemoryEffects::EffectInstance> &effects) {
    getGuardEffects(this->getOperation(), effects);
  }
};
} // namespace mlir::layout::detail

#define GET_OP_CLASSES
#include "layout/Dialect/IR/LayoutOps.h.inc"

#endif // LAYOUT_DIALECT_IR_LAYOUTOPS_H
