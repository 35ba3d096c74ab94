// A tensor map reaches a kernel as a pointer, through a call and from a launch.
// RUN: layout-opt %s --layout-to-nvvm-pipeline=chip=sm_90a | %extract | FileCheck %s
// RUN: %if ptxas %{ layout-opt %s --layout-to-nvvm-pipeline="chip=sm_90a format=cubin" -o %t %}

// CHECK: .param .u64 {{.*}}fetch_kernel_param_0
// CHECK: .shared .align 1024 .b8 shared_buffer
// CHECK: cp.async.bulk.tensor.2d

!tile = memref<64x64xf16, 3>
!barrier = !nvgpu.mbarrier.group<memorySpace = #gpu.address_space<workgroup>>
!map = !nvgpu.tensormap.descriptor<tensor = !tile, swizzle = swizzle_128b, l2promo = none, oob = zero, interleave = none>

func.func private @describe(%matrix: memref<*xf16>) -> !map {
  %c64 = arith.constant 64 : index
  %map = nvgpu.tma.create.descriptor %matrix box[%c64, %c64] : memref<*xf16> -> !map
  return %map : !map
}

func.func @fetch(%matrix: memref<*xf16>) {
  %c1 = arith.constant 1 : index
  %map = call @describe(%matrix) : (memref<*xf16>) -> !map
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
      threads(%x, %y, %z) in (%sx = %c1, %sy = %c1, %sz = %c1) {
    %c0 = arith.constant 0 : index
    %tile = memref.alloc() : !tile
    %barrier = nvgpu.mbarrier.create -> !barrier
    nvgpu.mbarrier.init %barrier[%c0], %c1 : !barrier
    nvgpu.tma.async.load %map[%c0, %c0], %barrier[%c0] to %tile : !map, !barrier -> !tile
    gpu.terminator
  }
  return
}
