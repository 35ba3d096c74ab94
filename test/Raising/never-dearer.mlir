// RUN: layout-opt %s --layout-raise=remarks --verify-diagnostics --convert-layout-to-arith=narrow | FileCheck %s

gpu.module @kernels {
  // The counter is added at the width of a pointer, where unrolling makes it an immediate.
  // CHECK-LABEL: @unfolded_bound
  // CHECK: %[[OFFSET:.*]] = arith.addi {{.*}} : index
  // CHECK: memref.store {{.*}}[%[[OFFSET]]]
  gpu.func @unfolded_bound(%a: memref<64x64xindex>) kernel attributes {known_block_size = array<i32: 32, 1, 1>} {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %c16 = arith.constant 16 : index
    %thread = gpu.thread_id x
    %block = gpu.block_id x
    %end = arith.addi %c16, %c16 : index
    scf.for %i = %c0 to %end step %c1 {
      %row = affine.apply affine_map<(b, i) -> (b * 32 + i)>(%block, %i)
      memref.store %c0, %a[%row, %thread] : memref<64x64xindex>
    }
    gpu.return
  }

  // CHECK-LABEL: @run_time_stride
  // CHECK: memref.store {{.*}} : memref<?x?xindex>
  gpu.func @run_time_stride(%a: memref<?x?xindex>, %n: index) kernel {
    %thread = gpu.thread_id x
    %block = gpu.block_id x
    %column = gpu.thread_id y
    %row = affine.apply affine_map<(b, t) -> (b * 4 + t)>(%block, %thread)
    // expected-remark @below {{not raised}}
    memref.store %n, %a[%row, %column] : memref<?x?xindex>
    gpu.return
  }
}
