// Upstream's --affine-simplify-min-max proves each of these through ValueBoundsOpInterface.

// RUN: layout-opt %s --pass-pipeline='builtin.module(func.func(affine-simplify-min-max))' | FileCheck %s

// CHECK-LABEL: @offset
// CHECK: %[[X:.*]] = layout.apply
// CHECK: %[[KEPT:.*]] = affine.min
// CHECK: return %[[X]], %[[KEPT]]
func.func @offset(%i: index) -> (index, index) {
  %a = layout.constant #layout.layout<(4,8):(8,1)>
  %x = layout.apply %a[%i]
  %always = affine.min affine_map<()[x] -> (x, 32)>()[%x]
  %sometimes = affine.min affine_map<()[x] -> (x, 30)>()[%x]
  return %always, %sometimes : index, index
}

// CHECK-LABEL: @coordinates
// CHECK-NOT: affine.m
// CHECK: return
func.func @coordinates(%i: index, %l: !layout.layout) -> (index, index, index) {
  %a = layout.constant #layout.layout<(4,8):(8,1)>
  %row, %column = layout.index_to_coord %a[%i]
  %x = affine.min affine_map<()[r] -> (r, 4)>()[%row]
  %halo = layout.constant #layout.layout<(-1,-1) + (6,6):(1@0,1@1)>
  %down, %across = layout.apply_coord %halo[%i]
  %y = affine.max affine_map<()[d] -> (d, -2)>()[%down]
  %size = layout.size %l
  %z = affine.max affine_map<()[s] -> (s, -1)>()[%size]
  return %x, %y, %z : index, index, index
}

// An assumption bounds its result, and not its operand.
// CHECK-LABEL: @assumed
// CHECK: %[[SMALL:.*]] = layout.assume
// CHECK: %[[KEPT:.*]] = affine.min
// CHECK: return %[[SMALL]], %[[KEPT]]
func.func @assumed(%n: index) -> (index, index) {
  %small = layout.assume %n max 7
  %x = affine.min affine_map<()[s] -> (s, 8)>()[%small]
  %y = affine.min affine_map<()[s, n] -> (n, s + 8)>()[%small, %n]
  return %x, %y : index, index
}
