// A vector.mask has room for one op.

// RUN: layout-run %s | FileCheck %s
// CHECK: ( 0, 7, 14, 21 )

func.func @f(%o: memref<4xi32>, %n: index, %a: memref<?x?xi32>) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c4 = arith.constant 4 : index
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1) threads(%tx, %ty, %tz) in (%sx = %c4, %sy = %c1, %sz = %c1) {
    %t = arith.index_cast %tx : index to i32
    %k = arith.constant 7 : i32
    %p = arith.muli %t, %k : i32
    %m = vector.create_mask %c0 : vector<4xi1>
    %v = vector.mask %m { vector.transfer_read %o[%c0], %p : memref<4xi32>, vector<4xi32> } : vector<4xi1> -> vector<4xi32>
    %e = vector.extract %v[0] : i32 from vector<4xi32>
    memref.store %e, %o[%tx] : memref<4xi32>
    gpu.terminator
  }
  return
}
func.func @main() {
  %c0 = arith.constant 0 : index
  %n = arith.constant 3 : index
  %o = memref.alloc() : memref<4xi32>
  %z = arith.constant dense<-1> : vector<4xi32>
  vector.store %z, %o[%c0] : memref<4xi32>, vector<4xi32>
  %a = memref.alloc(%n, %n) : memref<?x?xi32>
  func.call @f(%o, %n, %a) : (memref<4xi32>,index, memref<?x?xi32>) -> ()
  %x = vector.load %o[%c0] : memref<4xi32>, vector<4xi32>
  vector.print %x : vector<4xi32>
  return
}
