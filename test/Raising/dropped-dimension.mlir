// With dynamic strides, upstream takes the wrong unit dimension for the dropped one.

// RUN: layout-run %s | FileCheck %s --match-full-lines
// RUN: layout-run %s --debug-checks --verify-raise | FileCheck %s --match-full-lines
// RUN: layout-run %s --raise=false | FileCheck %s --match-full-lines

// CHECK: 62

!all = memref<?x?x?x?xi32>
!part = memref<1x8x3xi32, strided<[?, ?, 1]>>
func.func @pick(%all: !all, %i: index, %j: index) -> i32 {
  %c0 = arith.constant 0 : index
  %part = memref.subview %all[0, 0, 0, 0] [1, 8, 1, 3] [1, 1, 1, 1] : !all to !part
  %x = memref.load %part[%c0, %i, %j] : !part
  return %x : i32
}
func.func @main() {
  %c2 = arith.constant 2 : index
  %c5 = arith.constant 5 : index
  %flat = memref.alloc() : memref<192xi32>
  affine.for %p = 0 to 192 {
    %v = arith.index_cast %p : index to i32
    memref.store %v, %flat[%p] : memref<192xi32>
  }
  %array = memref.expand_shape %flat [[0, 1, 2, 3]] output_shape [2, 8, 4, 3] : memref<192xi32> into memref<2x8x4x3xi32>
  %all = memref.cast %array : memref<2x8x4x3xi32> to !all
  %x = func.call @pick(%all, %c5, %c2) : (!all, index, index) -> i32
  vector.print %x : i32
  return
}
