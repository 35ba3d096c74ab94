// Properties/rewrites-are-sound.test executes these rules. This shows their form.
// RUN: layout-opt %s --canonicalize | FileCheck %s

// CHECK-LABEL: func @coalesce_under_apply
// CHECK-NEXT: layout.apply %arg0[%arg1]
// CHECK-NEXT: return
func.func @coalesce_under_apply(%a: !layout.layout, %i: index) -> index {
  %f = layout.flatten %a
  %c = layout.coalesce %f
  %x = layout.apply %c[%i]
  return %x : index
}

// A coordinate names modes, which coalescing changes.
// CHECK-LABEL: func @coalesce_under_coordinate
// CHECK-NEXT: layout.coalesce
func.func @coalesce_under_coordinate(%a: !layout.layout, %i: index) -> index {
  %c = layout.coalesce %a
  %x = layout.apply %c[%i, 0]
  return %x : index
}

// CHECK-LABEL: func @double_complement
// CHECK-NEXT: %[[S:.*]] = layout.sort %arg0
// CHECK-NEXT: layout.coalesce %[[S]]
func.func @double_complement(%a: !layout.layout, %n: index) -> !layout.layout {
  %b = layout.complement %a, %n
  %c = layout.complement %b, %n
  return %c : !layout.layout
}

// CHECK-LABEL: func @identity_morphism
// CHECK-NEXT: return %arg0
func.func @identity_morphism(%f: !layout.morphism) -> !layout.morphism {
  %id = layout.constant #layout.morphism<(2,3)--(1,2)-->(2,3)>
  %g = layout.compose %id, %f : !layout.morphism
  %h = layout.compose %g, %id : !layout.morphism
  return %h : !layout.morphism
}

// CHECK-LABEL: func @two_applies
// CHECK-NEXT: %[[L:.*]] = layout.constant #layout.layout<(6,10):(1,6)>
// CHECK-NEXT: layout.apply %[[L]][%arg0]
// CHECK-NEXT: return
func.func @two_applies(%i: index) -> index {
  %a = layout.constant #layout.layout<(6,10):(10,1)>
  %b = layout.constant #layout.layout<(10,6):(6,1)>
  %x = layout.apply %a[%i]
  %y = layout.apply %b[%x]
  return %y : index
}

// The first apply stays anyway, and the composite costs more than the second.
// CHECK-LABEL: func @dearer_composite
// CHECK: %[[X:.*]] = layout.apply %{{.*}}[%arg0]
// CHECK: layout.apply %{{.*}}[%[[X]]]
func.func @dearer_composite(%i: index) -> (index, index) {
  %a = layout.constant #layout.layout<(6,10):(10,1)>
  %b = layout.constant #layout.layout<60:3>
  %x = layout.apply %a[%i]
  %y = layout.apply %b[%x]
  return %x, %y : index, index
}

// CHECK-LABEL: func @undefined_stays
// CHECK: %[[C:.*]] = layout.compose
// CHECK: layout.size %[[C]]
func.func @undefined_stays() -> index {
  %a = layout.constant #layout.layout<(6,2):(1,7)>
  %b = layout.constant #layout.layout<(3,2):(2,3)>
  %c = layout.compose %a, %b
  %n = layout.size %c
  return %n : index
}
