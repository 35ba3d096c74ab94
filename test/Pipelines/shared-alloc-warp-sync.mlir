// The lanes exchange data behind a barrier of the warp.

// RUN: layout-run %s --sanitize | FileCheck %s --match-full-lines

// CHECK: 32

!sh = memref<32xi32, #gpu.address_space<workgroup>>
func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c3 = arith.constant 3 : index
  %c31 = arith.constant 31 : index
  %c32 = arith.constant 32 : index
  %out = memref.alloc() : memref<3x32xi32>
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1) threads(%tx, %ty, %tz) in (%sx = %c32, %sy = %c1, %sz = %c1) {
    %all = arith.constant -1 : i32
    scf.for %k = %c0 to %c3 step %c1 {
      %buf = memref.alloc() : !sh
      %s = arith.addi %tx, %k : index
      %v = arith.index_cast %s : index to i32
      memref.store %v, %buf[%tx] : !sh
      nvvm.bar.warp.sync %all : i32
      %o = arith.subi %c31, %tx : index
      %x = memref.load %buf[%o] : !sh
      memref.store %x, %out[%k, %tx] : memref<3x32xi32>
    }
    gpu.terminator
  }
  %x = memref.load %out[%c1, %c0] : memref<3x32xi32>
  vector.print %x : i32
  return
}
