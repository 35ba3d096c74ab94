// RUN: layout-run %s --verify-raise --debug-checks | FileCheck %s --match-full-lines
// RUN: layout-opt %s --layout-raise -o /dev/null

!cube = memref<?x?x?xf32, strided<[?, ?, ?], offset: ?>>
!row = memref<1x?xf32, strided<[?, ?], offset: ?>>

// The offset of the last index is not the greatest.
// CHECK: 6
func.func @reversed(%a: memref<4x?xi32>) -> i32 {
  %c0 = arith.constant 0 : index
  %s = memref.subview %a[3, 0][4, 2][-1, 1] : memref<4x?xi32> to memref<4x2xi32, strided<[?, 1], offset: ?>>
  %v = memref.load %s[%c0, %c0] : memref<4x2xi32, strided<[?, 1], offset: ?>>
  return %v : i32
}

// The size that bounds the index is computed from it.
// CHECK: 4
func.func @middle(%a: memref<?xi32>) -> i32 {
  %c0 = arith.constant 0 : index
  %c2 = arith.constant 2 : index
  %n = memref.dim %a, %c0 : memref<?xi32>
  %half = arith.divui %n, %c2 : index
  %even = arith.muli %half, %c2 overflow<nsw> : index
  %s = memref.subview %a[0][%even][1] : memref<?xi32> to memref<?xi32, strided<[1]>>
  %v = memref.load %s[%half] : memref<?xi32, strided<[1]>>
  return %v : i32
}

// The size of a subview that upstream misreads stays an affine symbol.
func.func @symbol(%a: !cube, %n: index, %x: f32) {
  %c1 = arith.constant 1 : index
  affine.for %i = 0 to 4 {
    %s = memref.subview %a[%i, 0, 0][1, %n, 1][1, 1, 1] : !cube to !row
    %size = memref.dim %s, %c1 : !row
    affine.for %j = 0 to %size {
      affine.store %x, %s[0, %j] : !row
    }
  }
  return
}

func.func @main() {
  %c0 = arith.constant 0 : index
  %c2 = arith.constant 2 : index
  %numbers = arith.constant dense<[0, 1, 2, 3, 4, 5, 6, 7]> : vector<8xi32>
  %matrix = memref.alloc(%c2) : memref<4x?xi32>
  %flat = memref.collapse_shape %matrix [[0, 1]] : memref<4x?xi32> into memref<?xi32>
  vector.store %numbers, %flat[%c0] : memref<?xi32>, vector<8xi32>
  %corner = call @reversed(%matrix) : (memref<4x?xi32>) -> i32
  vector.print %corner : i32
  %middle = call @middle(%flat) : (memref<?xi32>) -> i32
  vector.print %middle : i32
  return
}
