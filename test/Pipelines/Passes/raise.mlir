// RUN: layout-opt %s --layout-raise=remarks --verify-diagnostics | FileCheck %s
// RUN: layout-opt %s --layout-raise --convert-layout-to-arith | not grep assert

// CHECK-LABEL: @transposed
// CHECK: #layout.layout<(12,8):(8,1)>
// CHECK-NOT: delinearize
func.func @transposed(%a: memref<12x8xf32>, %x: f32) {
  affine.for %i = 0 to 96 {
    %d:2 = affine.delinearize_index %i into (8, 12) : index, index
    memref.store %x, %a[%d#1, %d#0] : memref<12x8xf32>
  }
  return
}

// CHECK-LABEL: @cancelled
// CHECK: scf.for %[[K:.*]] =
// CHECK-NOT: {{div|rem}}ui
// CHECK: memref.store %{{.*}}[%[[K]]] : memref<?xf32>
func.func @cancelled(%rows: index, %columns: index, %x: f32, %end: index) {
  %width = layout.assume %columns
  %a = memref.alloc(%rows, %width) : memref<?x?xf32>
  %c1 = arith.constant 1 : index
  %n = memref.dim %a, %c1 : memref<?x?xf32>
  scf.for %k = %c1 to %end step %c1 {
    %i = arith.divui %k, %n : index
    %j = arith.remui %k, %n : index
    memref.store %x, %a[%i, %j] : memref<?x?xf32>
  }
  return
}

// CHECK-LABEL: @instructions
// CHECK: nvgpu.device_async_copy %{{.*}}[%offset{{[_0-9]*}}], %{{.*}}[%offset{{[_0-9]*}}], 8
// CHECK: nvgpu.ldmatrix %{{.*}}[%offset{{[_0-9]*}}]
// CHECK: memref.generic_atomic_rmw %{{.*}}[%offset{{[_0-9]*}}]
func.func @instructions(%global: memref<64x64xf16>, %shared: memref<32x32xf16, 3>, %counts: memref<4x8xi32>) {
  %c8 = arith.constant 8 : index
  affine.for %i = 0 to 32 {
    %d:2 = affine.delinearize_index %i into (8, 4) : index, index
    %j = arith.muli %d#1, %c8 : index
    %token = nvgpu.device_async_copy %global[%d#0, %j], %shared[%d#0, %j], 8 : memref<64x64xf16> to memref<32x32xf16, 3>
    %tile = nvgpu.ldmatrix %shared[%d#0, %j] {numTiles = 4 : i32, transpose = false} : memref<32x32xf16, 3> -> vector<4x2xf16>
    %old = memref.generic_atomic_rmw %counts[%d#1, %d#0] : memref<4x8xi32> {
    ^bb0(%value: i32):
      memref.atomic_yield %value : i32
    }
  }
  return
}

// CHECK-LABEL: @left
// CHECK: arith.remsi
func.func @left(%a: memref<12x8xf32>, %empty: memref<0x8xf32>, %skewed: memref<8x8xf32, affine_map<(i, j) -> (i, (i + j) mod 8)>>,
                %n: index, %m: index, %x: f32, %v: vector<4xf32>) {
  %c8 = arith.constant 8 : index
  %j = arith.remsi %m, %c8 : index
  // expected-remark @below {{only partly raised: 'arith.remsi' stays, since its dividend may be negative}}
  memref.store %x, %a[%n, %j] : memref<12x8xf32>
  // expected-remark @below {{not raised: it may pass the end of its memref}}
  vector.transfer_write %v, %a[%n, %n] : vector<4xf32>, memref<12x8xf32>
  // expected-remark @below {{not raised: its memref is not strided}}
  memref.store %x, %skewed[%n, %n] : memref<8x8xf32, affine_map<(i, j) -> (i, (i + j) mod 8)>>
  affine.for %i = 0 to %n {
    // expected-remark @below {{not raised: its memref is empty}}
    memref.store %x, %empty[%i, %i] : memref<0x8xf32>
  }
  return
}
