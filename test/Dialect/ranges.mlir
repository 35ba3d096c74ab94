// RUN: layout-opt %s --int-range-optimizations --canonicalize | FileCheck %s

// CHECK-LABEL: func @apply_size_and_assume
// CHECK: %[[TRUE:.*]] = arith.constant true
// CHECK: %[[OPEN:.*]] = arith.cmpi
// CHECK: return %[[TRUE]], %[[OPEN]], %[[TRUE]], %[[TRUE]]
func.func @apply_size_and_assume(%i: index, %b: !layout.layout) -> (i1, i1, i1, i1) {
  %c0 = arith.constant 0 : index
  %c72 = arith.constant 72 : index
  %a = layout.constant #layout.layout<S<3,3,3> o 65:1>
  %x = layout.apply %a[%i]
  %inside = arith.cmpi ule, %x, %c72 : index
  %open = arith.cmpi ult, %x, %c72 : index
  %size = layout.size %b
  %counts = arith.cmpi sge, %size, %c0 : index
  %n = layout.assume %i max 64
  %bounded = arith.cmpi ult, %n, %c72 : index
  return %inside, %open, %counts, %bounded : i1, i1, i1, i1
}
