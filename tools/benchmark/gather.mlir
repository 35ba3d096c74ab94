// One flat index into a layout with three run-time extents, per element.

!buffer = memref<?xf32>

module attributes {gpu.container_module} {
  gpu.module @kernels {
    gpu.func @gather(%source: !buffer, %target: !buffer, %a: index, %b: index, %c: index)
        kernel attributes {known_block_size = array<i32: 256, 1, 1>} {
      %c256 = arith.constant 256 : index
      %thread = gpu.thread_id x
      %x = layout.assume %a min 1 max 1024
      %y = layout.assume %b min 1 max 1024
      %z = layout.assume %c min 1 max 1024
      %tensor = layout.row_major (%x, %y, %z)
      %size = layout.size %tensor
      scf.for %k = %thread to %size step %c256 {
        %value = layout.load %source, %tensor[%k] : !buffer
        memref.store %value, %target[%k] : !buffer
      } {loop_annotation = #llvm.loop_annotation<unroll = <disable = true>>}
      gpu.return
    }
  }

  func.func @launch(%source: !buffer, %target: !buffer, %a: index, %b: index, %c: index) {
    %c1 = arith.constant 1 : index
    %c256 = arith.constant 256 : index
    gpu.launch_func @kernels::@gather blocks in (%c1, %c1, %c1) threads in (%c256, %c1, %c1)
        args(%source : !buffer, %target : !buffer, %a : index, %b : index, %c : index)
    return
  }
}
