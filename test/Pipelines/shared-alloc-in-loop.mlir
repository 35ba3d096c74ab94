// The buffer is used again, in any form of loop.

// RUN: layout-run %s --sanitize | FileCheck %s --match-full-lines
// RUN: layout-opt %s --convert-scf-to-cf | layout-run --sanitize | FileCheck %s --match-full-lines
// RUN: layout-opt %s --scf-for-to-while | layout-run --sanitize | FileCheck %s --match-full-lines
// RUN: layout-opt %s --convert-scf-to-cf --canonicalize | layout-run --sanitize | FileCheck %s --match-full-lines

// CHECK: ( 0, 1, 2 )

!sh = memref<1xi32, #gpu.address_space<workgroup>>
func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c3 = arith.constant 3 : index
  %c63 = arith.constant 63 : index
  %c64 = arith.constant 64 : index
  %out = memref.alloc() : memref<64x3xi32>
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1) threads(%tx, %ty, %tz) in (%sx = %c64, %sy = %c1, %sz = %c1) {
    scf.for %k = %c0 to %c3 step %c1 {
      %buf = memref.alloc() : !sh
      %first = arith.cmpi eq, %tx, %c0 : index
      scf.if %first {
        %v = arith.index_cast %k : index to i32
        memref.store %v, %buf[%c0] : !sh
      }
      gpu.barrier
      %x = memref.load %buf[%c0] : !sh
      memref.store %x, %out[%tx, %k] : memref<64x3xi32>
    }
    gpu.terminator
  }
  %x = vector.load %out[%c63, %c0] : memref<64x3xi32>, vector<3xi32>
  vector.print %x : vector<3xi32>
  return
}
