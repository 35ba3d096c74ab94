// A tiled copy. Each block moves a 64 x 64 tile, 128 bits at a time.

!matrix = memref<131072xf32>

module attributes {gpu.container_module} {
  gpu.module @kernels {
    gpu.func @copy(%source: !matrix, %target: !matrix) kernel
        attributes {known_block_size = array<i32: 256, 1, 1>} {
      %thread = gpu.thread_id x
      %row = gpu.block_id y
      %column = gpu.block_id x
      %from = memref.assume_alignment %source, 16 : !matrix
      %to = memref.assume_alignment %target, 16 : !matrix

      // (place in the tile, tile)
      %matrix = layout.row_major (512, 256)
      %tiles = layout.zipped_divide %matrix, [64, 64]
      // 16 x 16 threads, each with four neighbours in a row
      %tv = layout.copy_layout (16,16):(16,1), (1,4):(0,1), (64, 64)
      %work = layout.compose %tiles, [%tv, _]
      layout.copy %from, %work[(%thread, _, _, _), (%row, %column)]
          to %to, %work[(%thread, _, _, _), (%row, %column)] : !matrix, !matrix
      gpu.return
    }
  }

  func.func @main() -> i32 {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %c4 = arith.constant 4 : index
    %c8 = arith.constant 8 : index
    %c256 = arith.constant 256 : index
    %size = arith.constant 131072 : index
    %none = arith.constant 0 : i32
    %blank = arith.constant -1.0 : f32
    %source = memref.alloc() {alignment = 16} : !matrix
    %target = memref.alloc() {alignment = 16} : !matrix
    scf.for %k = %c0 to %size step %c1 {
      %number = arith.index_cast %k : index to i32
      %value = arith.sitofp %number : i32 to f32
      memref.store %value, %source[%k] : !matrix
      memref.store %blank, %target[%k] : !matrix
    }

    gpu.launch_func @kernels::@copy
        blocks in (%c4, %c8, %c1) threads in (%c256, %c1, %c1)
        args(%source : !matrix, %target : !matrix)

    %wrong = scf.for %k = %c0 to %size step %c1 iter_args(%n = %none) -> i32 {
      %wanted = memref.load %source[%k] : !matrix
      %found = memref.load %target[%k] : !matrix
      %differs = arith.cmpf une, %wanted, %found : f32
      %one = arith.extui %differs : i1 to i32
      %sum = arith.addi %n, %one : i32
      scf.yield %sum : i32
    }
    vector.print str "512 x 256 copy, mismatches: "
    vector.print %wrong : i32
    return %wrong : i32
  }
}
