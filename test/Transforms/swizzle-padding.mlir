// RUN: layout-opt %s --layout-assign-swizzles=remarks --layout-report-accesses 2>&1 \
// RUN:   | FileCheck %s --implicit-check-not=conflict
// CHECK: remark: rows cut from 34 to 32 elements, and swizzled with S<3,2,5>
// CHECK: memref<32x32xf32, #gpu.address_space<workgroup>>
//
// With its last columns in use, the padding is not ours.
// RUN: sed 's/symbol(%%x4) + %%k, symbol(%%y)/& + 2/' %s | layout-opt --layout-assign-swizzles=remarks 2>&1 \
// RUN:   | FileCheck %s --check-prefix=USED --implicit-check-not='rows cut'
// USED: remark: not swizzled, since

!tile = memref<32x34xf32, #gpu.address_space<workgroup>>
module attributes {gpu.container_module} { gpu.module @m {
  gpu.func @k(%in: memref<32x32xf32>, %out: memref<32x32xf32>) workgroup(%tile : !tile) kernel
      attributes {known_block_size = array<i32: 8, 32, 1>} {
    %x = gpu.thread_id x
    %y = gpu.thread_id y
    %x4 = affine.apply affine_map<()[x] -> (x * 4)>()[%x]
    affine.for %k = 0 to 4 {
      %v = affine.load %in[symbol(%y), symbol(%x4) + %k] : memref<32x32xf32>
      affine.store %v, %tile[symbol(%x4) + %k, symbol(%y)] : !tile
    }
    gpu.barrier
    %row = vector.load %tile[%y, %x4] : !tile, vector<4xf32>
    vector.store %row, %out[%y, %x4] : memref<32x32xf32>, vector<4xf32>
    gpu.return
  }
} }
