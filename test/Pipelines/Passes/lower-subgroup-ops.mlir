// RUN: layout-opt %s --layout-lower-subgroup-ops | FileCheck %s

gpu.module @kernels {
  gpu.func @kernel(%x: f32) kernel {
    // CHECK-COUNT-5: arith.addf
    // CHECK-NOT: gpu.subgroup_reduce
    %sum = gpu.subgroup_reduce add %x uniform : (f32) -> f32
    gpu.printf "%f", %sum : f32
    gpu.return
  }
}
