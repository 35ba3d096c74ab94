gpu.module @kernels {
  gpu.func @read(%buffer: memref<8192xf32>, %out: memref<f32>)
      kernel attributes {known_block_size = array<i32: 128, 1, 1>} {
    %thread = gpu.thread_id x
    %matrix = layout.row_major (128, 64)
    %tiles = layout.zipped_divide %matrix, [16, 8]
    %x = layout.load %buffer, %tiles[%thread, 11] : memref<8192xf32>
    memref.store %x, %out[] : memref<f32>
    gpu.return
  }
}
