// An affine bound keeps the divisions, so the access takes their results.
// RUN: layout-opt %s --layout-raise | FileCheck %s

// CHECK: %[[DIGITS:.*]]:2 = affine.delinearize_index
// CHECK: %[[LAYOUT:.*]] = layout.constant #layout.layout<(37,100):(1,37)>
// CHECK: layout.apply %[[LAYOUT]][%[[DIGITS]]#0, %[[DIGITS]]#1]
func.func @reuse(%a: memref<100x37xf32>, %i: index, %x: f32) {
  %d:2 = affine.delinearize_index %i into (37, 100) : index, index
  affine.for %k = %d#0 to %d#1 {
    memref.store %x, %a[%d#1, %d#0] : memref<100x37xf32>
  }
  return
}
