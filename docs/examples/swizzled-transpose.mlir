// transpose.mlir with one change: a swizzle on the shared tile, which spreads
// each of its columns over all 32 banks.

!buffer = memref<?xf32>
!tile = memref<1024xf32, #gpu.address_space<workgroup>>

module attributes {gpu.container_module} {
  gpu.module @kernels {
    gpu.func @swizzled_transpose(%source: !buffer, %target: !buffer,
        %rows: index, %columns: index) workgroup(%staged: !tile) kernel
        attributes {known_block_size = array<i32: 256, 1, 1>} {
      %thread = gpu.thread_id x
      %row = gpu.block_id y
      %column = gpu.block_id x

      // These bounds keep every offset within 32 bits.
      %m = layout.assume %rows min 1 max 32768
      %n = layout.assume %columns min 1 max 32768
      // One m x n matrix, as it lies in the source and in the target.
      %in = layout.row_major (%m, %n)
      %out = layout.column_major (%m, %n)
      %all = layout.identity_layout (%m, %n)
      %in_tile = layout.local_tile %in, [32, 32], [%row, %column] extend
      %out_tile = layout.local_tile %out, [32, 32], [%row, %column] extend
      %coords = layout.local_tile %all, [32, 32], [%row, %column] extend
      %shared = layout.constant #layout.layout<S<5,0,5> o (32,32):(32,1)>

      // A warp reads along a row and writes along a column, so both are contiguous in
      // global memory.
      %by_row = layout.row_major (8, 32)
      %reads = layout.local_partition %in_tile, %by_row, %thread
      %stage = layout.local_partition %shared, %by_row, %thread
      %read = layout.local_partition %coords, %by_row, %thread
      layout.copy %source, %reads[_] to %staged, %stage[_]
          inside %read[_] < (%m, %n) zero_fill : !buffer, !tile
      gpu.barrier
      %by_column = layout.column_major (32, 8)
      %unstage = layout.local_partition %shared, %by_column, %thread
      %writes = layout.local_partition %out_tile, %by_column, %thread
      %written = layout.local_partition %coords, %by_column, %thread
      layout.copy %staged, %unstage[_] to %target, %writes[_]
          inside %written[_] < (%m, %n) : !tile, !buffer
      gpu.return
    }
  }

  // Runs the kernel and compares it with a plain loop nest. Both buffers have
  // room to spare, which the kernel must leave alone.
  func.func @check(%m: index, %n: index) -> i32 {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %tile_rows = arith.constant 32 : index
    %tile_columns = arith.constant 32 : index
    %threads = arith.constant 256 : index
    %spare = arith.constant 65536 : index
    %none = arith.constant 0 : i32
    %blank = arith.constant -1.0 : f32
    %used = arith.muli %m, %n : index
    %size = arith.addi %used, %spare : index
    %source = memref.alloc(%size) {alignment = 16} : !buffer
    %target = memref.alloc(%size) {alignment = 16} : !buffer
    %wanted = memref.alloc(%size) : !buffer
    scf.for %k = %c0 to %size step %c1 {
      %number = arith.index_cast %k : index to i32
      %value = arith.sitofp %number : i32 to f32
      memref.store %value, %source[%k] : !buffer
      memref.store %blank, %target[%k] : !buffer
      memref.store %blank, %wanted[%k] : !buffer
    }
    scf.for %i = %c0 to %m step %c1 {
      scf.for %j = %c0 to %n step %c1 {
        %row = arith.muli %i, %n : index
        %from = arith.addi %row, %j : index
        %column = arith.muli %j, %m : index
        %to = arith.addi %column, %i : index
        %value = memref.load %source[%from] : !buffer
        memref.store %value, %wanted[%to] : !buffer
      }
    }

    %down = arith.ceildivui %m, %tile_rows : index
    %across = arith.ceildivui %n, %tile_columns : index
    gpu.launch_func @kernels::@swizzled_transpose
        blocks in (%across, %down, %c1) threads in (%threads, %c1, %c1)
        args(%source : !buffer, %target : !buffer, %m : index, %n : index)

    %wrong = scf.for %k = %c0 to %size step %c1 iter_args(%count = %none) -> i32 {
      %a = memref.load %wanted[%k] : !buffer
      %b = memref.load %target[%k] : !buffer
      %differs = arith.cmpf une, %a, %b : f32
      %one = arith.extui %differs : i1 to i32
      %sum = arith.addi %count, %one : i32
      scf.yield %sum : i32
    }
    vector.print %m : index punctuation <no_punctuation>
    vector.print str " x "
    vector.print %n : index punctuation <no_punctuation>
    vector.print str " swizzled transpose, mismatches: "
    vector.print %wrong : i32
    memref.dealloc %source : !buffer
    memref.dealloc %target : !buffer
    memref.dealloc %wanted : !buffer
    return %wrong : i32
  }

  func.func @main() -> i32 {
    %m0 = arith.constant 128 : index
    %n0 = arith.constant 64 : index
    %wrong0 = func.call @check(%m0, %n0) : (index, index) -> i32
    %m1 = arith.constant 100 : index
    %n1 = arith.constant 45 : index
    %wrong1 = func.call @check(%m1, %n1) : (index, index) -> i32
    %m2 = arith.constant 1 : index
    %n2 = arith.constant 33 : index
    %wrong2 = func.call @check(%m2, %n2) : (index, index) -> i32
    %any1 = arith.ori %wrong0, %wrong1 : i32
    %any2 = arith.ori %any1, %wrong2 : i32
    return %any2 : i32
  }
}
