//===- LayoutOps.td - All ops of the dialect ---------------*- tablegen -*-===//

#ifndef LAYOUT_OPS_TD
#define LAYOUT_OPS_TD

include "layout/Dialect/IR/AlgebraOps.td"
include "layout/Dialect/IR/AtomOps.td"
include "layout/Dialect/IR/DescriptorOps.td"
include "layout/Dialect/IR/ExchangeOps.td"
include "layout/Dialect/IR/FragmentOps.td"
include "layout/Dialect/IR/MemoryOps.td"
include "layout/Dialect/IR/MorphismOps.td"
include "layout/Dialect/IR/QueryOps.td"
include "layout/Dialect/IR/ShapeOps.td"
include "layout/Dialect/IR/RearrangeOps.td"
include "layout/Dialect/IR/ValueOps.td"

#endif // LAYOUT_OPS_TD
