// The warp stays uniform when a layout computes it, and when its loop is in cf.

// RUN: layout-run %s | FileCheck %s --match-full-lines
// RUN: layout-run %s --debug-checks --verify-raise | FileCheck %s --match-full-lines
// RUN: layout-opt %s --convert-scf-to-cf | layout-run | FileCheck %s --match-full-lines
// RUN: layout-opt %s --convert-scf-to-cf | layout-run --raise=false | FileCheck %s --match-full-lines
// RUN: layout-opt %s --layout-raise --convert-scf-to-cf --canonicalize | layout-run | FileCheck %s --match-full-lines

// CHECK: 1

!sh = memref<1024xf16, 3>
func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %c4 = arith.constant 4 : index
  %c32 = arith.constant 32 : index
  %c64 = arith.constant 64 : index
  %out = memref.alloc() : memref<128xf16>
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c2, %gy = %c1, %gz = %c1) threads(%t, %ty, %tz) in (%sx = %c64, %sy = %c1, %sz = %c1) {
    %shared = memref.alloc() : !sh
    %one = arith.constant 1.0 : f16
    linalg.fill ins(%one : f16) outs(%shared : !sh)
    gpu.barrier
    %first = arith.muli %bx, %c64 : index
    %id = arith.addi %first, %t : index
    %warp = arith.divui %id, %c32 : index
    %lane = arith.remui %t, %c32 : index
    %tiles = layout.constant #layout.layout<((4,8),2,4):((2,8),1,64)>
    // Each warp begins at a tile of its own.
    scf.for %k = %warp to %c4 step %c4 {
      %x = layout.load_fragment %shared, %tiles[%lane, _, %k] collective : !sh, vector<2xf16>
      %y = vector.extract %x[0] : f16 from vector<2xf16>
      memref.store %y, %out[%id] : memref<128xf16>
    }
    gpu.terminator
  }
  %x = memref.load %out[%c0] : memref<128xf16>
  vector.print %x : f16
  return
}
