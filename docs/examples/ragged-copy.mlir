// A copy in 32 x 32 tiles that need not divide the matrix. Each thread takes its
// elements with local_tile and local_partition, and skips those past the edge.

!buffer = memref<?xf32>

module attributes {gpu.container_module} {
  gpu.module @kernels {
    gpu.func @ragged_copy(%source: !buffer, %target: !buffer,
        %rows: index, %columns: index) kernel
        attributes {known_block_size = array<i32: 128, 1, 1>, nvvm.maxnreg = 24 : i32} {
      %thread = gpu.thread_id x
      %row = gpu.block_id y
      %column = gpu.block_id x
      %m = layout.assume %rows min 1 max 32768
      %n = layout.assume %columns min 1 max 32768

      %matrix = layout.row_major (%m, %n)
      %threads = layout.row_major (4, 32)
      // Only the coordinates are cut. They tell where each element is, and whether it exists.
      %all = layout.identity_layout (%m, %n)
      %in_tile = layout.local_tile %all, [32, 32], [%row, %column] extend
      %coords = layout.local_partition %in_tile, %threads, %thread

      layout.copy %source, %matrix at %coords[_] to %target, %matrix at %coords[_]
          : !buffer, !buffer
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
    %threads = arith.constant 128 : index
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
        %value = memref.load %source[%from] : !buffer
        memref.store %value, %wanted[%from] : !buffer
      }
    }

    %down = arith.ceildivui %m, %tile_rows : index
    %across = arith.ceildivui %n, %tile_columns : index
    gpu.launch_func @kernels::@ragged_copy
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
    vector.print str " ragged copy, mismatches: "
    vector.print %wrong : i32
    memref.dealloc %source : !buffer
    memref.dealloc %target : !buffer
    memref.dealloc %wanted : !buffer
    return %wrong : i32
  }

  func.func @main() -> i32 {
    %m0 = arith.constant 1000 : index
    %n0 = arith.constant 70 : index
    %wrong0 = func.call @check(%m0, %n0) : (index, index) -> i32
    %m1 = arith.constant 64 : index
    %n1 = arith.constant 32 : index
    %wrong1 = func.call @check(%m1, %n1) : (index, index) -> i32
    %m2 = arith.constant 1 : index
    %n2 = arith.constant 1 : index
    %wrong2 = func.call @check(%m2, %n2) : (index, index) -> i32
    %any1 = arith.ori %wrong0, %wrong1 : i32
    %any2 = arith.ori %any1, %wrong2 : i32
    return %any2 : i32
  }
}
