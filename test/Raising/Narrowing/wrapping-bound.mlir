// The product wraps to a negative bound, although each factor is small.

// RUN: layout-run %s | FileCheck %s
// CHECK: -1

func.func @f(%o: memref<1xi32>, %n: index, %a: index, %b: index, %c: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1) threads(%tx, %ty, %tz) in (%sx = %c1, %sy = %c1, %sz = %c1) {
    %ab = arith.muli %a, %b : index
    %abc = arith.muli %ab, %c : index
    %nn = arith.muli %n, %n : index
    %ub = arith.minsi %nn, %abc : index
    scf.for %i = %c0 to %ub step %c1 {
      %q = arith.divui %i, %n : index
      %x = arith.index_cast %q : index to i32
      memref.store %x, %o[%c0] : memref<1xi32>
    }
    gpu.terminator
  }
  return
}
func.func @main() {
  %c0 = arith.constant 0 : index
  %o = memref.alloc() : memref<1xi32>
  %z = arith.constant -1 : i32
  memref.store %z, %o[%c0] : memref<1xi32>
  %n = arith.constant 3 : index
  %a = arith.constant 2097152 : index
  %b = arith.constant 2097153 : index
  func.call @f(%o, %n, %b, %b, %b) : (memref<1xi32>,index,index,index,index) -> ()
  %x = memref.load %o[%c0] : memref<1xi32>
  vector.print %x : i32
  return
}
