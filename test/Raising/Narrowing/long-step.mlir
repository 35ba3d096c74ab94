// In 32 bits this step would be negative.

// RUN: layout-opt %s --convert-layout-to-arith=narrow --canonicalize | layout-run | FileCheck %s
// CHECK: ( -100, -100, -100, -100 )

func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c4 = arith.constant 4 : index
  %o = memref.alloc() : memref<4xi32>
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1) threads(%tx, %ty, %tz) in (%sx = %c4, %sy = %c1, %sz = %c1) {
    %lo = arith.constant -100 : index
    %hi = arith.constant -10 : index
    %st = arith.constant 2147483650 : index
    %z = arith.constant 0 : i32
    %r = scf.for %i = %lo to %hi step %st iter_args(%s = %z) -> i32 {
      %w = arith.index_cast %i : index to i32
      %t = arith.addi %s, %w : i32
      scf.yield %t : i32
    }
    memref.store %r, %o[%tx] : memref<4xi32>
    gpu.terminator
  }
  %x = vector.load %o[%c0] : memref<4xi32>, vector<4xi32>
  vector.print %x : vector<4xi32>
  return
}
