// A basis is positive, so both accesses are raised and nothing is remarked on.
// RUN: layout-opt %s --layout-raise=remarks --verify-diagnostics | FileCheck %s --implicit-check-not=delinearize
// CHECK: layout.make

module attributes {gpu.container_module} { gpu.module @m {
  gpu.func @k(%a: memref<1048576xf32>, %b: memref<1048576xf32>, %rows: index, %columns: index) kernel
      attributes {known_block_size = array<i32: 128, 1, 1>} {
    %in = memref.reinterpret_cast %a to offset: [0], sizes: [%rows, %columns], strides: [%columns, 1]
        : memref<1048576xf32> to memref<?x?xf32>
    %out = memref.reinterpret_cast %b to offset: [0], sizes: [%columns, %rows], strides: [%rows, 1]
        : memref<1048576xf32> to memref<?x?xf32>
    %first = gpu.global_id x
    %step = arith.constant 65536 : index
    %count = arith.muli %rows, %columns overflow<nsw> : index
    scf.for %i = %first to %count step %step {
      %r, %c = affine.delinearize_index %i into (%rows, %columns) : index, index
      %v = memref.load %in[%r, %c] : memref<?x?xf32>
      memref.store %v, %out[%c, %r] : memref<?x?xf32>
    }
    gpu.return
  }
} }
