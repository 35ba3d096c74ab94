//===- ElementLowering.h - Code for loads and stores ------------*- C++ -*-===//

#ifndef LAYOUT_LIB_CONVERSION_ELEMENTLOWERING_H
#define LAYOUT_LIB_CONVERSION_ELEMENTLOWERING_H

#include "Dialect/Analysis/Memory/MemoryAccess.h"
#include "Dialect/Analysis/Plans/ElementPlan.h"
#include "Dialect/Emission/IndexEmitter.h"

namespace mlir::layout::detail {

/// Builds a `layout.load` or `layout.store` before `op`, and returns what it
/// loads.
Value lowerElementAccess(Operation *op, const Address &place,
                         IndexEmitter &indices);

/// An upstream access at an offset of a layout gets the code of `layout.load`.
void improveAccess(MemoryAccess access, const Evaluation &evaluation,
                   IndexEmitter &indices);

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_CONVERSION_ELEMENTLOWERING_H
