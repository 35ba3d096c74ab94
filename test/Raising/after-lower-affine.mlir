// RUN: layout-opt %s --layout-raise | FileCheck %s --implicit-check-not=arith.select
// CHECK: #layout.layout<(96,3136,8):(3136,1,301056)>

module attributes {gpu.container_module} { gpu.module @m {
  gpu.func @k(%in: memref<8x96x56x56xf32>, %out: memref<2408448xf32>) kernel
      attributes {known_block_size = array<i32: 256, 1, 1>, known_grid_size = array<i32: 9408, 1, 1>} {
    %c0 = arith.constant 0 : index
    %c96 = arith.constant 96 : index
    %row = arith.constant 5376 : index
    %image = arith.constant 301056 : index
    %i = gpu.global_id x
    %n = arith.floordivsi %i, %image : index
    %r0 = arith.remsi %i, %image : index
    %p0 = arith.cmpi slt, %r0, %c0 : index
    %s0 = arith.addi %r0, %image overflow<nsw> : index
    %m0 = arith.select %p0, %s0, %r0 : index
    %h = arith.divsi %m0, %row : index
    %r1 = arith.remsi %i, %row : index
    %p1 = arith.cmpi slt, %r1, %c0 : index
    %s1 = arith.addi %r1, %row overflow<nsw> : index
    %m1 = arith.select %p1, %s1, %r1 : index
    %w = arith.divsi %m1, %c96 : index
    %r2 = arith.remsi %i, %c96 : index
    %p2 = arith.cmpi slt, %r2, %c0 : index
    %s2 = arith.addi %r2, %c96 overflow<nsw> : index
    %c = arith.select %p2, %s2, %r2 : index
    %v = memref.load %in[%n, %c, %h, %w] : memref<8x96x56x56xf32>
    memref.store %v, %out[%i] : memref<2408448xf32>
    gpu.return
  }
} }
