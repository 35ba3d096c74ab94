// RUN: layout-opt %s --layout-assign-swizzles=remarks --verify-diagnostics -o /dev/null

!tile = memref<32x32xf32, 3>
gpu.module @kernels {
  // One store has a 2-way conflict, and 1,000 trips of loads have none.
  gpu.func @seldom(%x: f32, %out: memref<32xf32>) kernel attributes {known_block_size = array<i32: 32, 1, 1>} {
    %t = gpu.thread_id x
    // expected-remark @below {{not swizzled, since its conflicts cost less than a swizzle}}
    %tile = memref.alloc() : !tile
    affine.store %x, %tile[symbol(%t) floordiv 16, symbol(%t) mod 16] : !tile
    affine.for %k = 0 to 1000 {
      %y = affine.load %tile[%k mod 32, symbol(%t)] : !tile
      memref.store %y, %out[%t] : memref<32xf32>
    }
    gpu.return
  }

  gpu.func @often(%x: f32, %out: memref<32xf32>) kernel attributes {known_block_size = array<i32: 32, 1, 1>} {
    %t = gpu.thread_id x
    // expected-remark @below {{swizzled with}}
    %tile = memref.alloc() : !tile
    affine.store %x, %tile[0, symbol(%t)] : !tile
    affine.for %k = 0 to 1000 {
      %y = affine.load %tile[symbol(%t) floordiv 16, symbol(%t) mod 16] : !tile
      memref.store %y, %out[%t] : memref<32xf32>
    }
    gpu.return
  }
}
