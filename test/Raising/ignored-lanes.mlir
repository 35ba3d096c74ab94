// Only lanes 0 to 7 give this ldmatrix a row, so it says nothing of %t.

// RUN: layout-run %s --verify-raise | FileCheck %s
// CHECK: ( 8, 9, 10, 11, 12, 13, 14, 15 )

func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c32 = arith.constant 32 : index
  %out = gpu.alloc host_shared () : memref<4x10xindex>
  %out2 = gpu.alloc host_shared () : memref<32xindex>
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1) threads(%t, %ty, %tz) in (%sx = %c32, %sy = %c1, %sz = %c1) workgroup(%s : memref<8x8xf16, #gpu.address_space<workgroup>>) {
    %z = arith.constant 0 : index
    %c4 = arith.constant 4 : index
    %c8 = arith.constant 8 : index
    %one = arith.constant dense<1.0> : vector<2xf16>
    %c2 = arith.constant 2 : index
    %row = arith.divui %t, %c4 : index
    %pair = arith.remui %t, %c4 : index
    %col = arith.muli %pair, %c2 : index
    vector.store %one, %s[%row, %col] : memref<8x8xf16, #gpu.address_space<workgroup>>, vector<2xf16>
    %g0 = arith.divui %t, %c8 : index
    %l0 = arith.remui %t, %c8 : index
    memref.store %t, %out[%g0, %l0] : memref<4x10xindex>
    gpu.barrier
    %m = nvgpu.ldmatrix %s[%t, %z] {numTiles = 1 : i32, transpose = false} : memref<8x8xf16, #gpu.address_space<workgroup>> -> vector<1x2xf16>
    %e = vector.extract %m[0, 0] : f16 from vector<1x2xf16>
    %ei = arith.fptoui %e : f16 to i32
    %ex = arith.index_castui %ei : i32 to index
    %v = arith.muli %t, %ex : index
    memref.store %v, %out2[%t] : memref<32xindex>
    gpu.terminator
  }
  %v = vector.load %out[%c1, %c0] : memref<4x10xindex>, vector<8xindex>
  vector.print %v : vector<8xindex>
  return
}
