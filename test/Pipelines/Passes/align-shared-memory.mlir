// RUN: layout-opt %s --layout-align-shared-memory | FileCheck %s

gpu.module @kernels {
  gpu.func @kernel() workgroup(%tile: memref<8xf32, 3>) kernel {
    // CHECK: memref.assume_alignment %{{.*}}, 16 : memref<8xf32, 3>
    // CHECK: memref.alloc() {alignment = 16 : i64}
    %plain = memref.alloc() : memref<4xf32, 3>
    // CHECK: memref.alloc() {alignment = 64 : i64}
    %stated = memref.alloc() {alignment = 64} : memref<4xf32, 3>
    // CHECK: memref.alloc() : memref<4xf32>
    %global = memref.alloc() : memref<4xf32>
    gpu.return
  }
}
