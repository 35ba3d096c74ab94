// An index lies in its memref, so its divisions need no signs, and 32 bits.
// RUN: layout-opt %s --layout-to-nvvm-pipeline | %extract | FileCheck %s --implicit-check-not=div. --implicit-check-not=rem. --implicit-check-not='{{mul.hi.[su]64}}'
// RUN: sed '/memref.store/s/%%out\[%%i\]/%%out[%%id]/' %s | layout-opt --layout-to-nvvm-pipeline | %extract \
// RUN:   | FileCheck %s --implicit-check-not=div. --implicit-check-not=rem. --implicit-check-not='{{mul.hi.[su]64}}'
// CHECK-COUNT-2: mul.hi.u32

module attributes {gpu.container_module} { gpu.module @m {
  gpu.func @k(%in: memref<8x96x56x56xf32>, %out: memref<2408448xf32>, %base: index) kernel
      attributes {known_block_size = array<i32: 256, 1, 1>, known_grid_size = array<i32: 256, 1, 1>} {
    %id = gpu.global_id x
    %i = arith.addi %id, %base : index
    %n, %h, %w, %c = affine.delinearize_index %i into (8, 56, 56, 96) : index, index, index, index
    %v = memref.load %in[%n, %c, %h, %w] : memref<8x96x56x56xf32>
    memref.store %v, %out[%i] : memref<2408448xf32>
    gpu.return
  }
} }
