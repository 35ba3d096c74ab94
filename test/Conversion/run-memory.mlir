// RUN: layout-run %s | FileCheck %s --match-full-lines
// RUN: layout-run %s --debug-checks | FileCheck %s --match-full-lines

!view = memref<?x?xi32, strided<[?, ?], offset: ?>>

func.func @strided(%view: !view, %i: index, %j: index) {
  %a = layout.from_memref %view : !view
  %x = layout.load %view, %a[%i, %j] : !view
  %y = memref.load %view[%i, %j] : !view
  // CHECK: 52
  // CHECK-NEXT: 52
  vector.print %x : i32
  vector.print %y : i32
  %minus = arith.constant -1 : i32
  %row = layout.slice %a[%i, _]
  layout.store %minus, %view, %row[0] : !view
  return
}

func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %c4 = arith.constant 4 : index
  %c64 = arith.constant 64 : index
  %true = arith.constant true
  %false = arith.constant false
  %m = memref.alloc() : memref<8x8xi32>
  %flat = layout.column_major 64
  scf.for %k = %c0 to %c64 step %c1 {
    %value = arith.index_cast %k : index to i32
    layout.store %value, %m, %flat[%k] : memref<8x8xi32>
  }
  %part = memref.subview %m[2, 1][3, 2][2, 3]
      : memref<8x8xi32> to memref<3x2xi32, strided<[16, 3], offset: 17>>
  %view = memref.cast %part : memref<3x2xi32, strided<[16, 3], offset: 17>> to !view
  call @strided(%view, %c2, %c1) : (!view, index, index) -> ()

  %a = layout.from_memref %m : memref<8x8xi32>
  // CHECK-NEXT: ( 48, -1, 50, 51, 52, 53, 54, 55 )
  %row = layout.load %m, %a[6, _] if %true : memref<8x8xi32>, vector<8xi32>
  vector.print %row : vector<8xi32>
  // CHECK-NEXT: ( 0, 0, 0, 0, 0, 0, 0, 0 )
  %none = layout.load %m, %a[6, _] if %false : memref<8x8xi32>, vector<8xi32>
  vector.print %none : vector<8xi32>
  layout.store %none, %m, %a[1, _] if %false : memref<8x8xi32>, vector<8xi32>

  %swizzled = layout.constant #layout.layout<S<1,2,1> o (4,16):(1,4)>
  // CHECK-NEXT: ( 0, 1, 2, 3 )
  // CHECK-NEXT: ( 4, 5, 6, 7 )
  // CHECK-NEXT: ( 12, 13, 14, 15 )
  // CHECK-NEXT: ( 8, 9, 10, 11 )
  scf.for %k = %c0 to %c4 step %c1 {
    %lanes = layout.load %m, %swizzled[_, %k] : memref<8x8xi32>, vector<4xi32>
    vector.print %lanes : vector<4xi32>
  }
  return
}
