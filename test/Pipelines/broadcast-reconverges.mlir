// All lanes take part in the broadcast, though one comes late.

// RUN: layout-run %s --sanitize | FileCheck %s --match-full-lines

// CHECK: ( 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 )

func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c16 = arith.constant 16 : index
  %c32 = arith.constant 32 : index
  %long = arith.constant 1000000 : index
  %out = memref.alloc() : memref<32xi32>
  %log = memref.alloc() : memref<32xi32>
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1) threads(%tx, %ty, %tz) in (%sx = %c32, %sy = %c1, %sz = %c1) {
    %t = arith.index_cast %tx : index to i32
    scf.for %k = %c0 to %gx step %c1 {
      %low = arith.cmpi ult, %tx, %c1 : index
      scf.if %low {
        scf.for %j = %c0 to %long step %c1 {
          %p = memref.atomic_rmw addi %t, %log[%tx] : (i32, memref<32xi32>) -> i32
        }
      }
      %x = gpu.subgroup_broadcast %t, first_active_lane : i32
      memref.store %x, %out[%tx] : memref<32xi32>
    }
    gpu.terminator
  }
  %v = vector.load %out[%c0] : memref<32xi32>, vector<32xi32>
  vector.print %v : vector<32xi32>
  return
}
