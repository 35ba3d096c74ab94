// The symbol of an affine access stays as it is.

// RUN: layout-opt %s --layout-to-nvvm-pipeline | %extract | FileCheck %s

// CHECK: .entry k(

module attributes {gpu.container_module} {
gpu.module @m {
  gpu.func @k(%idx: memref<1xi32>, %a: memref<?xf32, strided<[?]>>, %b: memref<?xf32, strided<[?]>>, %go: i1) kernel {
    %c0 = arith.constant 0 : index
    %n = memref.load %idx[%c0] : memref<1xi32>
    %i = arith.index_castui %n : i32 to index
    scf.if %go {
      %x = affine.load %a[symbol(%i)] : memref<?xf32, strided<[?]>>
      affine.store %x, %b[symbol(%i)] : memref<?xf32, strided<[?]>>
    }
    gpu.return
  }
}
}
