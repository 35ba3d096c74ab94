// RUN: layout-opt %s --layout-lower-matrix-ops | FileCheck %s --implicit-check-not=elementwise
// CHECK-COUNT-8: arith.subf {{.*}} : f32

!sums = !gpu.mma_matrix<16x16xf32, "COp">
gpu.module @kernels {
  gpu.func @subtract(%a: memref<16x16xf32>, %b: memref<16x16xf32>) kernel {
    %c0 = arith.constant 0 : index
    %x = gpu.subgroup_mma_load_matrix %a[%c0, %c0] {leadDimension = 16 : index} : memref<16x16xf32> -> !sums
    %y = gpu.subgroup_mma_load_matrix %b[%c0, %c0] {leadDimension = 16 : index} : memref<16x16xf32> -> !sums
    %d = gpu.subgroup_mma_elementwise subf %x, %y : (!sums, !sums) -> !sums
    gpu.subgroup_mma_store_matrix %d, %a[%c0, %c0] {leadDimension = 16 : index} : !sums, memref<16x16xf32>
    gpu.return
  }
}
