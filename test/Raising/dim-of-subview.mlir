// Upstream's folder of memref.dim would ask a static size for its operand.

// RUN: layout-run %s | FileCheck %s --match-full-lines
// RUN: layout-run %s --debug-checks --verify-raise | FileCheck %s --match-full-lines

// CHECK: 5

!all = memref<?x?x?x?xi32>
!part = memref<1x?x3xi32, strided<[?, ?, 1]>>
func.func @rows(%all: !all, %n: index) -> index {
  %c1 = arith.constant 1 : index
  %part = memref.subview %all[0, 0, 0, 0] [1, %n, 1, 3] [1, 1, 1, 1] : !all to !part
  %rows = memref.dim %part, %c1 : !part
  return %rows : index
}
func.func @main() {
  %c5 = arith.constant 5 : index
  %array = memref.alloc() : memref<2x8x4x3xi32>
  %all = memref.cast %array : memref<2x8x4x3xi32> to !all
  %rows = func.call @rows(%all, %c5) : (!all, index) -> index
  vector.print %rows : index
  return
}
