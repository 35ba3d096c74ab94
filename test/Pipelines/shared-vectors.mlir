// The cheapest form of this layout has zero low bits only because two terms
// cancel, which LLVM cannot see. The accesses must be 128 bits wide anyway.
// RUN: layout-opt %s --layout-to-nvvm-pipeline | %extract | FileCheck %s

// CHECK: st.shared.{{v4.b32|v2.b64}}
// CHECK: ld.shared.{{v4.b32|v2.b64}}
!tile = memref<128xf32, #gpu.address_space<workgroup>>
func.func @f(%lanes: vector<4xf32>, %out: memref<32xvector<4xf32>>) {
  %c1 = arith.constant 1 : index
  %c32 = arith.constant 32 : index
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
      threads(%x, %y, %z) in (%sx = %c32, %sy = %c1, %sz = %c1) workgroup(%shared: !tile) {
    %a = layout.make (4, (4, 8)):(1, (32, 4))
    layout.store %lanes, %shared, %a[_, %x] : !tile, vector<4xf32>
    gpu.barrier
    %back = layout.load %shared, %a[_, %x] : !tile, vector<4xf32>
    memref.store %back, %out[%x] : memref<32xvector<4xf32>>
    gpu.terminator
  }
  return
}
