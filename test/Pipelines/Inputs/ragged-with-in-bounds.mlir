// The kernel of ragged-copy.mlir, predicated with layout.in_bounds.

!buffer = memref<?xf32>

gpu.module @kernels {
  gpu.func @ragged_copy(%source: !buffer, %target: !buffer,
      %rows: index, %columns: index) kernel
      attributes {known_block_size = array<i32: 128, 1, 1>} {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %thread = gpu.thread_id x
    %row = gpu.block_id y
    %column = gpu.block_id x
    %m = layout.assume %rows min 1 max 32768
    %n = layout.assume %columns min 1 max 32768

    %matrix = layout.row_major (%m, %n)
    %threads = layout.row_major (4, 32)
    %tile = layout.local_tile %matrix, [32, 32], [%row, %column] extend
    %mine = layout.local_partition %tile, %threads, %thread
    // The same partition of the places in a tile tells where each element is.
    %all_places = layout.column_major (32, 32)
    %places = layout.local_partition %all_places, %threads, %thread

    %count = layout.size %mine
    scf.for %k = %c0 to %count step %c1 {
      %place = layout.apply %places[%k]
      %exists = layout.in_bounds %matrix, [32, 32], [%place, (%row, %column)]
      %value = layout.load %source, %mine[%k] if %exists : !buffer
      layout.store %value, %target, %mine[%k] if %exists : !buffer
    }
    gpu.return
  }
}
