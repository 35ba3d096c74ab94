// A loop that runs once does not pay for a reciprocal.
// RUN: layout-opt %s --layout-to-nvvm-pipeline | %extract | FileCheck %s --implicit-check-not=div. --implicit-check-not=mul.hi
// CHECK: div.u{{16|32}}

module attributes {gpu.container_module} { gpu.module @m {
  gpu.func @k(%in: memref<2x100xf32>, %out: memref<100x2xf32>) kernel
      attributes {known_block_size = array<i32: 32, 1, 1>, known_grid_size = array<i32: 7, 1, 1>} {
    %c32 = arith.constant 32 : index
    %t = gpu.thread_id x
    %b = gpu.block_id x
    %width = affine.min affine_map<()[b] -> (100 - b * 16, 16)>()[%b]
    %count = affine.apply affine_map<()[w] -> (w * 2)>()[%width]
    scf.for %i = %t to %count step %c32 {
      %row, %j = affine.delinearize_index %i into (2, %width) : index, index
      %column = affine.apply affine_map<(j)[b] -> (b * 16 + j)>(%j)[%b]
      %v = memref.load %in[%row, %column] : memref<2x100xf32>
      memref.store %v, %out[%column, %row] : memref<100x2xf32>
    }
    gpu.return
  }
} }
