// A base buffer has rank 0, but its flat buffer reaches as far as the view.

// RUN: layout-opt %s --expand-strided-metadata --layout-raise | layout-run | FileCheck %s --match-full-lines
// RUN: layout-opt %s --expand-strided-metadata --layout-raise --convert-layout-to-arith --lower-affine --generate-runtime-verification | layout-run | FileCheck %s --match-full-lines

// CHECK: 0
// CHECK-NEXT: 1
// CHECK-NEXT: 2
// CHECK-NEXT: 10
// CHECK-NEXT: 11
// CHECK-NEXT: 12
// CHECK-NEXT: 1
// CHECK-NEXT: 2
// CHECK-NEXT: 11
// CHECK-NEXT: 12

func.func @get(%a: memref<?x?xi32>, %n: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %c3 = arith.constant 3 : index
  %s = memref.subview %a[0, 0] [2, 3] [1, 1] : memref<?x?xi32> to memref<2x3xi32, strided<[?, 1]>>
  scf.for %i = %c0 to %c2 step %c1 {
    scf.for %j = %c0 to %c3 step %c1 {
      %x = memref.load %s[%i, %j] : memref<2x3xi32, strided<[?, 1]>>
      vector.print %x : i32
    }
  }
  return
}
func.func @get2(%a: memref<4x4xi32>, %o: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %c4 = arith.constant 4 : index
  %s = memref.subview %a[0, %o] [2, 2] [1, 1] : memref<4x4xi32> to memref<2x2xi32, strided<[4, 1], offset: ?>>
  scf.for %k = %c0 to %c4 step %c1 {
    %i = arith.divui %k, %c2 : index
    %j = arith.remui %k, %c2 : index
    %x = memref.load %s[%i, %j] : memref<2x2xi32, strided<[4, 1], offset: ?>>
    vector.print %x : i32
  }
  return
}
memref.global constant @g : memref<4x4xi32> = dense<[[0,1,2,3],[10,11,12,13],[20,21,22,23],[30,31,32,33]]>
func.func @main() {
  %c1 = arith.constant 1 : index
  %a = memref.get_global @g : memref<4x4xi32>
  %d = memref.cast %a : memref<4x4xi32> to memref<?x?xi32>
  func.call @get(%d, %c1) : (memref<?x?xi32>, index) -> ()
  func.call @get2(%a, %c1) : (memref<4x4xi32>, index) -> ()
  return
}
