// The vector is not aligned, so it is read as four words at a stride of 16 bytes.
!s = memref<256xf32, #gpu.address_space<workgroup>>
module attributes {gpu.container_module} {
  gpu.module @k {
    gpu.func @f(%out: memref<256xf32>) workgroup(%s: !s) kernel attributes {known_block_size = array<i32: 32, 1, 1>} {
      %t = gpu.thread_id x
      %x = memref.load %out[%t] : memref<256xf32>
      memref.store %x, %s[%t] : !s
      gpu.barrier
      %a = layout.constant #layout.layout<1 + (32,4):(4,1)>
      %v = layout.load %s, %a[%t, _] : !s, vector<4xf32>
      vector.store %v, %out[%t] : memref<256xf32>, vector<4xf32>
      gpu.return
    }
  }
}
