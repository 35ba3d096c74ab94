// RUN: layout-opt %s --canonicalize | FileCheck %s
// RUN: layout-opt %s --sccp | FileCheck %s --check-prefix=ANY
// RUN: layout-opt %s --layout-fold | FileCheck %s

// CHECK-LABEL: func @divide
// CHECK-NEXT: %[[D:layout_4x8]] = layout.constant #layout.layout<((2,2),(2,4)):((1,4),(2,8))>{{$}}
// CHECK-NEXT: return %[[D]]
// ANY: layout.constant #layout.layout<((2,2),(2,4)):((1,4),(2,8))>
func.func @divide() -> !layout.layout {
  %a = layout.constant #layout.layout<(4,8):(1,4)>
  %t = layout.constant #layout.layout<(2,2):(1,4)>
  %d = layout.logical_divide %a, %t
  return %d : !layout.layout
}

// CHECK-LABEL: func @morphisms
// CHECK-NEXT: layout.constant #layout.layout<((2,3),6):((6,72),1)>
// CHECK-NEXT: return
func.func @morphisms() -> !layout.layout {
  %g = layout.constant #layout.morphism<(12,3,6)--(1,3,2)-->(12,6,3)>
  %f = layout.constant #layout.morphism<(6,6)--(2,1)-->(6,6)>
  %outer, %inner = layout.make_composable %g, %f
  %h = layout.compose %outer, %inner : !layout.morphism
  %l = layout.to_layout %h
  %c = layout.coalesce %l, (6, 6)
  return %c : !layout.layout
}

// CHECK-LABEL: func @refinements
// CHECK-DAG: #layout.morphism<((2,3))--(2,3)-->(5,(2,3))>
// CHECK-DAG: #layout.morphism<((3,2))--(2,3)-->(5,(3,2))>
func.func @refinements() -> (!layout.morphism, !layout.morphism) {
  %f = layout.constant #layout.morphism<(6)--(2)-->(5,6)>
  %g = layout.pullback %f, (5, (2, 3))
  %h = layout.pushforward %f, ((3, 2))
  return %g, %h : !layout.morphism, !layout.morphism
}

// CHECK-LABEL: func @through_integers
// CHECK-NOT: layout.
// CHECK: return %c2{{(_[0-9])?}}, %c3 :
func.func @through_integers() -> (index, index) {
  %c2 = arith.constant 2 : index
  %a = layout.row_major (4, 4)
  %size = layout.size %a
  %half = arith.divui %size, %c2 : index
  %known = layout.assume %half divisible_by 4
  %b = layout.make (4, %known):(%known, 1)
  %offset = layout.apply %b[%c2, 3]
  %row, %column = layout.offset_to_coord %b[%offset]
  return %row, %column : index, index
}

// CHECK-LABEL: func @static_memref
// CHECK: layout.constant #layout.layout<5 + (4,8):(16,2)>
func.func @static_memref(%m: memref<4x8xf32, strided<[16, 2], offset: 5>>) -> !layout.layout {
  %a = layout.from_memref %m : memref<4x8xf32, strided<[16, 2], offset: 5>>
  return %a : !layout.layout
}

// CHECK-LABEL: func @unknown_origin
// CHECK: layout.compose %arg0, %{{.*}} extend
func.func @unknown_origin(%a: !layout.layout) -> !layout.layout {
  %t = layout.column_major (2, 2)
  %c = layout.compose %a, %t extend
  return %c : !layout.layout
}
