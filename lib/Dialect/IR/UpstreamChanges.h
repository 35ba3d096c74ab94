//===- UpstreamChanges.h - What later versions of MLIR change ---*- C++ -*-===//
//
// Calls that upstream has removed or changed since MLIR 22 are made in one
// place, so that a port has little to edit. These are the other such places:
//
//   RegionBranchOpInterface                      Integers/ValueSources.cpp
//   populateVectorMultiReductionLoweringPatterns Lowering/VectorPatterns.cpp
//   gpu.barrier, which gains a scope and a name  Kernels/SharedReuse.cpp
//   The CMake targets of MLIR's components       Each library's CMakeLists.txt
//
//===----------------------------------------------------------------------===//

#ifndef LAYOUT_LIB_DIALECT_IR_UPSTREAMCHANGES_H
#define LAYOUT_LIB_DIALECT_IR_UPSTREAMCHANGES_H

#include "mlir/IR/Operation.h"

namespace mlir::layout::detail {

/// Upstream is dropping the calls that mix inherent and discardable attributes.
template <typename Attr = Attribute>
Attr findAttribute(Operation *op, StringRef name) {
  std::optional<Attribute> own = op->getInherentAttr(name);
  Attribute found = own ? *own : op->getDiscardableAttr(name);
  if constexpr (std::is_same_v<Attr, Attribute>)
    return found;
  else
    return dyn_cast_if_present<Attr>(found);
}

inline void setAttribute(Operation *op, StringRef name, Attribute value) {
  if (op->getInherentAttr(name))
    op->setInherentAttr(StringAttr::get(op->getContext(), name), value);
  else
    op->setDiscardableAttr(name, value);
}

inline DictionaryAttr getAllAttributes(Operation *op) {
  return op->getAttrDictionary();
}

/// After MLIR 22 there is only `nvvm.barrier`, so this goes by the name.
inline bool isBarrier0(Operation *op) {
  return op->getName().getStringRef() == "nvvm.barrier0";
}

} // namespace mlir::layout::detail

#endif // LAYOUT_LIB_DIALECT_IR_UPSTREAMCHANGES_H
