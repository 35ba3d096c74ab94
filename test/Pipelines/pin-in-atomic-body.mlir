// No intrinsic may stand in the body.

// RUN: layout-run %s | FileCheck %s --match-full-lines
// RUN: layout-run %s --debug-checks --verify-raise | FileCheck %s --match-full-lines

// CHECK: 21

func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c8 = arith.constant 8 : index
  %zero = arith.constant 0 : i32
  %a = memref.alloc() : memref<1xi32>
  memref.store %zero, %a[%c0] : memref<1xi32>
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1) threads(%tx, %ty, %tz) in (%sx = %c8, %sy = %c1, %sz = %c1) {
    %t = arith.index_cast %tx : index to i32
    %old = memref.generic_atomic_rmw %a[%c0] : memref<1xi32> {
    ^bb0(%cur: i32):
      %one = arith.constant 1 : i32
      %three = arith.constant 3 : i32
      %sum = arith.addi %cur, %t : i32
      %odd = arith.andi %sum, %one : i32
      %w = arith.muli %odd, %three : i32
      %r = arith.addi %cur, %w : i32
      memref.atomic_yield %r : i32
    }
    gpu.terminator
  }
  %x = memref.load %a[%c0] : memref<1xi32>
  vector.print %x : i32
  return
}
