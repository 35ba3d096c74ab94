// S<5,0,5> moves single elements, so only their alignment remains.

// RUN: layout-opt %s --layout-assign-swizzles --convert-layout-to-arith | FileCheck %s

// CHECK: memref.load {{.*}}alignment = 4 :

!s = memref<32x32xi32, 3>
func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %c3 = arith.constant 3 : index
  %c4 = arith.constant 4 : index
  %n = arith.constant 8 : index
  %c28 = arith.constant 28 : index
  %c32 = arith.constant 32 : index
  %out = memref.alloc() : memref<32xi32>
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1) threads(%tx, %ty, %tz) in (%sx = %c32, %sy = %c1, %sz = %c1) {
    %s = memref.alloc() : !s
    scf.for %i = %c0 to %c32 step %c1 {
      %p = affine.apply affine_map<(i, t) -> (t * 32 + i)>(%i, %tx)
      %e = arith.index_cast %p : index to i32
      memref.store %e, %s[%tx, %i] : !s
    }
    gpu.barrier
    %q = arith.andi %tx, %c1 : index
    %j4 = arith.muli %q, %c4 : index
    %x = memref.load %s[%tx, %j4] {alignment = 16} : !s
    %j5 = arith.addi %j4, %c1 : index
    %y = memref.load %s[%tx, %j5] : !s
    %v = arith.addi %x, %y : i32
    memref.store %v, %out[%tx] : memref<32xi32>
    gpu.terminator
  }
  %all = vector.load %out[%c0] : memref<32xi32>, vector<32xi32>
  vector.print %all : vector<32xi32>
  return
}
