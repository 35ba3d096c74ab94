// gpu.memset and gpu.memcpy leave the gaps of a layout alone.

// RUN: layout-run %s | FileCheck %s --match-full-lines

!tiles = memref<2x2xi32, #layout.layout<1 + (2,2):(2,6)>>
!rows = memref<2x2xi32, #layout.layout<1 + (2,2):(5,1)>>

func.func @show(%a: memref<12xi32>) {
  %c0 = arith.constant 0 : index
  %all = vector.load %a[%c0] : memref<12xi32>, vector<12xi32>
  vector.print %all : vector<12xi32>
  return
}

func.func @main() {
  %zero = arith.constant 0 : i32
  %seven = arith.constant 7 : i32
  %a = memref.alloc() : memref<12xi32>
  %b = memref.alloc() : memref<12xi32>
  affine.for %i = 0 to 12 {
    %number = arith.index_cast %i : index to i32
    affine.store %number, %a[%i] : memref<12xi32>
    affine.store %zero, %b[%i] : memref<12xi32>
  }
  %from = memref.reinterpret_cast %a to offset: [1], sizes: [2, 2], strides: [2, 6] : memref<12xi32> to !tiles
  %to = memref.reinterpret_cast %b to offset: [1], sizes: [2, 2], strides: [2, 6] : memref<12xi32> to !tiles
  gpu.memcpy %to, %from : !tiles, !tiles
  // CHECK: ( 0, 1, 0, 3, 0, 0, 0, 7, 0, 9, 0, 0 )
  func.call @show(%b) : (memref<12xi32>) -> ()

  %rows = memref.reinterpret_cast %b to offset: [1], sizes: [2, 2], strides: [5, 1] : memref<12xi32> to !rows
  %started = gpu.wait async
  %set = gpu.memset async [%started] %rows, %seven : !rows, i32
  gpu.wait [%set]
  // CHECK-NEXT: ( 0, 7, 7, 3, 0, 0, 7, 7, 0, 9, 0, 0 )
  func.call @show(%b) : (memref<12xi32>) -> ()

  gpu.memcpy %rows, %from : !rows, !tiles
  // CHECK-NEXT: ( 0, 1, 7, 3, 0, 0, 3, 9, 0, 9, 0, 0 )
  func.call @show(%b) : (memref<12xi32>) -> ()
  return
}
