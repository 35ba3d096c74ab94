// RUN: layout-opt %s --layout-to-nvvm-pipeline | %extract \
// RUN:   | FileCheck %s --implicit-check-not=mul.rn.f32 --implicit-check-not=add.rn.f32
// CHECK-COUNT-64: fma.rn.f32
// CHECK-LABEL: .entry batched
// CHECK-COUNT-16: fma.rn.f32

module attributes {gpu.container_module} { gpu.module @m {
  gpu.func @k(%a: memref<4x4xf32>, %b: memref<4x4xf32>, %c: memref<4x4xf32>) kernel {
    %c0 = arith.constant 0 : index
    %x = vector.load %a[%c0, %c0] : memref<4x4xf32>, vector<4x4xf32>
    %y = vector.load %b[%c0, %c0] : memref<4x4xf32>, vector<4x4xf32>
    %z = vector.load %c[%c0, %c0] : memref<4x4xf32>, vector<4x4xf32>
    %r = vector.contract {iterator_types = ["parallel", "parallel", "reduction"],
        indexing_maps = [affine_map<(m, n, k) -> (m, k)>, affine_map<(m, n, k) -> (k, n)>, affine_map<(m, n, k) -> (m, n)>]}
        %x, %y, %z : vector<4x4xf32>, vector<4x4xf32> into vector<4x4xf32>
    vector.store %r, %c[%c0, %c0] : memref<4x4xf32>, vector<4x4xf32>
    gpu.return
  }
  gpu.func @batched(%a: memref<vector<4x4xf32>>, %b: memref<vector<4x4xf32>>, %c: memref<vector<4xf32>>) kernel {
    %x = memref.load %a[] : memref<vector<4x4xf32>>
    %y = memref.load %b[] : memref<vector<4x4xf32>>
    %z = memref.load %c[] : memref<vector<4xf32>>
    %r = vector.contract {iterator_types = ["parallel", "reduction"],
        indexing_maps = [affine_map<(m, k) -> (m, k)>, affine_map<(m, k) -> (m, k)>, affine_map<(m, k) -> (m)>]}
        %x, %y, %z : vector<4x4xf32>, vector<4x4xf32> into vector<4xf32>
    memref.store %r, %c[] : memref<vector<4xf32>>
    gpu.return
  }
} }
