// A vector.mask has room for one op.

// RUN: layout-run %s | FileCheck %s
// CHECK: ( 7, 9, 12, 16 )

func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c4 = arith.constant 4 : index
  %o = memref.alloc() : memref<4xi32>
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1) threads(%tx, %ty, %tz) in (%sx = %c4, %sy = %c1, %sz = %c1) {
    %t = arith.index_cast %tx : index to i32
    %k = arith.constant 7 : i32
    %acc = arith.addi %t, %k : i32
    %v = arith.constant dense<[1, 2, 3, 4]> : vector<4xi32>
    %m = vector.create_mask %tx : vector<4xi1>
    %r = vector.mask %m { vector.reduction <add>, %v, %acc : vector<4xi32> into i32 } : vector<4xi1> -> i32
    memref.store %r, %o[%tx] : memref<4xi32>
    gpu.terminator
  }
  %x = vector.load %o[%c0] : memref<4xi32>, vector<4xi32>
  vector.print %x : vector<4xi32>
  return
}
