gpu.module @kernels {
  gpu.func @transpose(%in: memref<?x?xf32>, %out: memref<?x?xf32>) kernel {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %rows = memref.dim %in, %c0 : memref<?x?xf32>
    %columns = memref.dim %in, %c1 : memref<?x?xf32>
    %count = arith.muli %rows, %columns : index
    %id = gpu.global_id x
    %inside = arith.cmpi ult, %id, %count : index
    scf.if %inside {
      %i, %j = affine.delinearize_index %id into (%rows, %columns) : index, index
      %x = memref.load %in[%i, %j] : memref<?x?xf32>
      memref.store %x, %out[%j, %i] : memref<?x?xf32>
    }
    gpu.return
  }
}
