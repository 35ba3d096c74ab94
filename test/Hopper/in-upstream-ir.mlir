// A helper multiplies, a run-time view picks the stage, and upstream moves the dealloc.
// RUN: layout-opt %s --optimize-allocation-liveness | layout-run --chip=sm_90a --sanitize | FileCheck %s
// CHECK: ( 256, 256, 256, 256 )

// A failed check makes no call, for which ptxas would serialize the products.
// RUN: %if ptxas %{ layout-opt %s --layout-to-nvvm-pipeline=chip=sm_90a | %extract > %t.ptx %}
// RUN: %if ptxas %{ ptxas -arch=sm_90a %t.ptx -o %t.cubin 2>&1 | count 0 %}
// RUN: sed 's/constant 128 :/constant 96 :/' %s | not layout-run --chip=sm_90a 2>&1 | FileCheck %s --check-prefix=SHORT
// SHORT: layout.mma: the x of the block is no multiple of 128

!bytes = memref<?xi8, #gpu.address_space<workgroup>>
!tile = memref<4096xf16, #gpu.address_space<workgroup>>
!sums = vector<32xf32>
!map = !layout.tensor_map<f16, #layout.layout<S<3,3,3> o (64,64):(64,1)>>
!barriers = !nvgpu.mbarrier.group<memorySpace = #gpu.address_space<workgroup>, num_barriers = 4>

module attributes {gpu.container_module} {
  gpu.module @kernels {
    func.func private @square(%stage: !tile, %thread: index, %before: !sums) -> !sums {
      %tile = layout.shared_layout f16, k_major, (64, 64)
      %a_owners = layout.mma_a m64n64k16_f16, 1:0, (64, 64)
      %b_owners = layout.mma_b m64n64k16_f16, 1:0, (64, 64)
      %a = layout.compose %tile, %a_owners
      %b = layout.compose %tile, %b_owners
      %after = layout.mma m64n64k16_f16 %stage by %a[%thread, _, _, _], %stage by %b[%thread, _, _, _],
          %before : !tile, !tile, !sums
      return %after : !sums
    }

    gpu.func @kernel(%map: !map, %out: memref<128x32xf32>) kernel {
      %c0 = arith.constant 0 : index
      %c1 = arith.constant 1 : index
      %c4 = arith.constant 4 : index
      %size = arith.constant 8192 : index
      %first_phase = arith.constant false
      %zero = arith.constant dense<0.0> : !sums
      %thread = gpu.thread_id x
      %memory = gpu.dynamic_shared_memory : !bytes
      %tile = layout.shared_layout f16, k_major, (64, 64)
      %places = layout.identity_layout (64, 64)
      %full = nvgpu.mbarrier.create -> !barriers
      %is_first = arith.cmpi eq, %thread, %c0 : index
      %sums = scf.for %step = %c0 to %c4 step %c1 iter_args(%before = %zero) -> !sums {
        %slot = affine.apply affine_map<(k) -> ((k + 1) mod 4)>(%step)
        %shift = arith.muli %slot, %size : index
        %stage = memref.view %memory[%shift][] : !bytes to !tile
        scf.if %is_first {
          nvgpu.mbarrier.init %full[%step], %c1 : !barriers
          %bytes = layout.copy %map, %places[_, _] to %stage, %tile[_, _] async barrier %full[%step]
              : !map, !tile, !barriers
          nvgpu.mbarrier.arrive.expect_tx %full[%step], %bytes : !barriers
        }
        gpu.barrier
        nvgpu.mbarrier.try_wait.parity %full[%step], %first_phase, %size : !barriers
        %after = func.call @square(%stage, %thread, %before) : (!tile, index, !sums) -> !sums
        scf.yield %after : !sums
      }
      vector.store %sums, %out[%thread, %c0] : memref<128x32xf32>, !sums
      gpu.return
    }
  }

  func.func @main() {
    %c1 = arith.constant 1 : index
    %threads = arith.constant 128 : index
    %bytes = arith.constant 32768 : i32
    %one = arith.constant 1.0 : f16
    %out = memref.alloc() : memref<128x32xf32>
    %ones = memref.alloc() {alignment = 16} : memref<4096xf16>
    linalg.fill ins(%one : f16) outs(%ones : memref<4096xf16>)
    %matrix = layout.row_major (64, 64)
    %map = layout.tensor_map %ones, %matrix : memref<4096xf16> -> !map
    gpu.launch_func @kernels::@kernel blocks in (%c1, %c1, %c1) threads in (%threads, %c1, %c1)
        dynamic_shared_memory_size %bytes args(%map : !map, %out : memref<128x32xf32>)
    %found = vector.load %out[%c1, %c1] : memref<128x32xf32>, vector<4xf32>
    vector.print %found : vector<4xf32>
    memref.dealloc %ones : memref<4096xf16>
    return
  }
}
