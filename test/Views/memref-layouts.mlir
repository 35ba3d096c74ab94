// RUN: layout-run %s --debug-checks | FileCheck %s --match-full-lines
// RUN: layout-opt %s --inline --layout-fold --emit-bytecode | layout-run | FileCheck %s --match-full-lines

!columns = memref<2x4xi32, #layout.layout<(2,4):(1,2)>>
!tiles = memref<2x4xi32, #layout.layout<S<1,0,2> o (2,(2,2)):(2,(1,4))>>
memref.global "private" constant @numbers : !tiles = dense<[[0, 1, 2, 3], [4, 5, 6, 7]]>

func.func @pick(%first: i1, %a: !columns, %b: !columns) -> !columns {
  %c = arith.select %first, %a, %b : !columns
  return %c : !columns
}

func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0 : i32
  %true = arith.constant true
  %flat = layout.constant #layout.layout<8:1>

  %tiles = memref.get_global @numbers : !tiles
  %stored = layout.load %tiles, %flat[_] : !tiles, vector<8xi32>
  // CHECK: ( 0, 1, 4, 5, 3, 2, 7, 6 )
  vector.print %stored : vector<8xi32>
  %row = vector.transfer_read %tiles[%c1, %c1], %zero : !tiles, vector<4xi32>
  // CHECK-NEXT: ( 5, 6, 7, 0 )
  vector.print %row : vector<4xi32>

  %a = memref.alloc() : !columns
  %b = memref.alloca() : !columns
  %picked = call @pick(%true, %a, %b) : (i1, !columns, !columns) -> !columns
  linalg.add ins(%tiles, %tiles : !tiles, !tiles) outs(%picked : !columns)
  %sums = layout.load %a, %flat[_] : !columns, vector<8xi32>
  // CHECK-NEXT: ( 0, 8, 2, 10, 4, 12, 6, 14 )
  vector.print %sums : vector<8xi32>

  memref.copy %tiles, %b : !tiles to !columns
  %part = memref.subview %b[1, 1] [1, 3] [1, 1] : !columns to memref<3xi32, strided<[2], offset: 3>>
  %x = memref.load %part[%c1] : memref<3xi32, strided<[2], offset: 3>>
  // CHECK-NEXT: 6
  vector.print %x : i32

  %own = layout.from_memref %tiles : !tiles
  %view = layout.view %tiles, %own : !tiles to memref<?x?xi32>
  %size = memref.dim %view, %c1 : memref<?x?xi32>
  // CHECK-NEXT: 4
  vector.print %size : index
  %mask = vector.create_mask %c1 : vector<2xi1>
  %masked = vector.mask %mask { vector.transfer_read %view[%c1, %c0], %zero : memref<?x?xi32>, vector<2xi32> }
      : vector<2xi1> -> vector<2xi32>
  // CHECK-NEXT: ( 4, 0 )
  vector.print %masked : vector<2xi32>
  memref.dealloc %a : !columns
  return
}
