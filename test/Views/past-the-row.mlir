// RUN: layout-run %s --debug-checks 2>&1 | FileCheck %s --match-full-lines --implicit-check-not=warning
// RUN: layout-run %s --swizzle | FileCheck %s --match-full-lines
// RUN: layout-opt %s --fold-memref-alias-ops | layout-run | FileCheck %s --match-full-lines

!tile = memref<32x32xi32, #gpu.address_space<workgroup>>
memref.global "private" @tile : !tile

func.func @main() {
  %c1 = arith.constant 1 : index
  %c6 = arith.constant 6 : index
  %c7 = arith.constant 7 : index
  %c30 = arith.constant 30 : index
  %c32 = arith.constant 32 : index
  %none = arith.constant -1 : i32
  %buffer = memref.alloc() : memref<80xi32>
  affine.for %k = 0 to 80 {
    %number = arith.index_cast %k : index to i32
    affine.store %number, %buffer[%k] : memref<80xi32>
  }
  %padded = layout.constant #layout.layout<(8,8):(10,1)>
  %view = layout.view %buffer, %padded : memref<80xi32> to memref<8x8xi32>
  %flat = memref.collapse_shape %view [[0, 1]] : memref<8x8xi32> into memref<64xi32>
  %x = vector.load %flat[%c6] : memref<64xi32>, vector<4xi32>
  // CHECK: ( 6, 7, 10, 11 )
  vector.print %x : vector<4xi32>
  %y = vector.transfer_read %view[%c7, %c6], %none : memref<8x8xi32>, vector<4xi32>
  // CHECK-NEXT: ( 76, 77, -1, -1 )
  vector.print %y : vector<4xi32>

  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
      threads(%t, %ty, %tz) in (%sx = %c32, %sy = %c1, %sz = %c1) {
    %tile = memref.get_global @tile : !tile
    affine.for %j = 0 to 32 {
      %k = affine.linearize_index [%t, %j] by (32, 32) : index
      %number = arith.index_cast %k : index to i32
      memref.store %number, %tile[%t, %j] : !tile
    }
    gpu.barrier
    %z = vector.load %tile[%c1, %c30] : !tile, vector<4xi32>
    vector.store %z, %buffer[%c1] : memref<80xi32>, vector<4xi32>
    gpu.terminator
  }
  %copied = vector.load %buffer[%c1] : memref<80xi32>, vector<4xi32>
  // CHECK-NEXT: ( 62, 63, 64, 65 )
  vector.print %copied : vector<4xi32>
  return
}
