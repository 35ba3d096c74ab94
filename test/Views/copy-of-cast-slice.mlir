// A slice keeps its padding when it is cast to a type without a layout.

// RUN: layout-run %s | FileCheck %s --match-full-lines

!any = memref<?x?xi32, strided<[?, ?], offset: ?>>

func.func @show(%matrix: memref<?x?xi32>) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %row = vector.load %matrix[%c1, %c0] : memref<?x?xi32>, vector<2xi32>
  vector.print %row : vector<2xi32>
  return
}

func.func private @copy(%from: memref<?x?xi32>, %to: memref<?x?xi32>) {
  memref.copy %from, %to : memref<?x?xi32> to memref<?x?xi32>
  return
}

func.func @main() {
  %c0 = arith.constant 0 : index
  %c2 = arith.constant 2 : index
  %numbers = arith.constant dense<[0, 1, 2, 3, 4, 5, 6, 7]> : vector<8xi32>
  %flat = memref.alloc() : memref<8xi32>
  vector.store %numbers, %flat[%c0] : memref<8xi32>, vector<8xi32>
  %whole = memref.expand_shape %flat [[0, 1]] output_shape [2, 4] : memref<8xi32> into memref<2x4xi32>
  %part = memref.subview %whole[0, 0][%c2, %c2][1, 1] : memref<2x4xi32> to memref<?x?xi32, strided<[4, 1]>>
  %any = memref.cast %part : memref<?x?xi32, strided<[4, 1]>> to !any
  %slice = memref.cast %any : !any to memref<?x?xi32>

  // CHECK: ( 4, 5 )
  %first = memref.alloc(%c2, %c2) : memref<?x?xi32>
  call @copy(%slice, %first) : (memref<?x?xi32>, memref<?x?xi32>) -> ()
  call @show(%first) : (memref<?x?xi32>) -> ()
  // CHECK: ( 4, 5 )
  %second = memref.alloc(%c2, %c2) : memref<?x?xi32>
  gpu.memcpy %second, %slice : memref<?x?xi32>, memref<?x?xi32>
  call @show(%second) : (memref<?x?xi32>) -> ()
  // CHECK: ( 9, 9, 2, 3, 9, 9, 6, 7 )
  %nine = arith.constant 9 : i32
  gpu.memset %slice, %nine : memref<?x?xi32>, i32
  %all = vector.load %flat[%c0] : memref<8xi32>, vector<8xi32>
  vector.print %all : vector<8xi32>
  return
}
