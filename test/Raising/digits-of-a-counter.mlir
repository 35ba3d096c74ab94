// The inner loop only steps, however the loop is spelt.
// RUN: layout-opt %s --layout-raise --convert-layout-to-arith --canonicalize | FileCheck %s
// RUN: layout-opt %s --lower-affine --convert-scf-to-cf --layout-raise | FileCheck %s --check-prefix=BRANCHES

// CHECK-LABEL: @window
// CHECK: scf.for {{.*}} to %c9 step
// CHECK: arith.mului_extended
// CHECK: scf.for {{.*}} to %c96 step
// CHECK-NOT: {{div|rem|mului_extended|shr}}
// CHECK: memref.load
// BRANCHES-LABEL: @window
// BRANCHES-COUNT-2: cf.cond_br
// BRANCHES-LABEL: @of_any_size
func.func @window(%image: memref<58x58x128xf32>, %zero: f32) -> f32 {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c864 = arith.constant 864 : index
  %total = scf.for %k = %c0 to %c864 step %c1 iter_args(%sum = %zero) -> f32 {
    %d:3 = affine.delinearize_index %k into (3, 3, 96) : index, index, index
    %x = memref.load %image[%d#0, %d#1, %d#2] : memref<58x58x128xf32>
    %next = arith.addf %sum, %x : f32
    scf.yield %next : f32
  }
  return %total : f32
}

// CHECK-LABEL: @of_any_size
// CHECK: scf.for
// CHECK: scf.for
// CHECK-NOT: {{div|rem|mului_extended|delinearize}}
// CHECK: memref.store
func.func @of_any_size(%a: memref<?x?xf32>, %count: index, %n: index, %x: f32) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  scf.for %k = %c0 to %count step %c1 {
    %d:2 = affine.delinearize_index %k into (%n) : index, index
    memref.store %x, %a[%d#1, %d#0] : memref<?x?xf32>
  }
  return
}
