// The host computes a product of 4 bits for the kernel.

// RUN: layout-run %s | FileCheck %s --match-full-lines
// RUN: layout-run %s --debug-checks --verify-raise | FileCheck %s --match-full-lines
// RUN: layout-opt %s --layout-to-nvvm-pipeline | %extract | not grep '\.[ub]4 '

// CHECK: 11

module attributes {gpu.container_module} {
  gpu.module @m {
    gpu.func @k(%a: memref<?x?xi32>, %scale: i8) kernel {
      %c1 = arith.constant 1 : index
      %t = gpu.thread_id x
      %n = memref.dim %a, %c1 : memref<?x?xi32>
      %i = arith.divui %t, %n : index
      %j = arith.remui %t, %n : index
      %nibble = arith.trunci %scale : i8 to i4
      %square = arith.muli %nibble, %nibble : i4
      %own = arith.index_cast %t : index to i4
      %sum = arith.addi %square, %own : i4
      %v = arith.extui %sum : i4 to i32
      memref.store %v, %a[%j, %i] : memref<?x?xi32>
      gpu.return
    }
  }
  func.func @main() {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %c2 = arith.constant 2 : index
    %c4 = arith.constant 4 : index
    %three = arith.constant 3 : i8
    %a = memref.alloc(%c2, %c2) : memref<?x?xi32>
    gpu.launch_func @m::@k blocks in (%c1, %c1, %c1) threads in (%c4, %c1, %c1) args(%a : memref<?x?xi32>, %three : i8)
    %x = memref.load %a[%c0, %c1] : memref<?x?xi32>
    vector.print %x : i32
    return
  }
}
