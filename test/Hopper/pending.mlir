// RUN: layout-opt %s --split-input-file --convert-layout-to-arith --verify-diagnostics

!tile = memref<1024xf16, 3>
!acc = vector<8xf32>
gpu.module @kernels {
  gpu.func @k(%c: !acc, %in_registers: vector<1x1x8xf16>, %n: index) workgroup(%s: !tile) kernel
      attributes {known_block_size = array<i32: 128, 1, 1>} {
    %t = gpu.thread_id x
    %left = layout.shared_layout f16, k_major, (64, 16)
    %right = layout.shared_layout f16, k_major, (16, 16)
    %a_tv = layout.mma_a m64n16k16_f16, 1:0, (64, 16)
    %b_tv = layout.mma_b m64n16k16_f16, 1:0, (16, 16)
    %a = layout.compose %left, %a_tv
    %b = layout.compose %right, %b_tv
    // expected-note @below {{the product begins here}}
    %p = layout.mma m64n16k16_f16 %s by %a[%t, _, _, _], %s by %b[%t, _, _, _], %c async : !tile, !tile, !acc
    // expected-error @below {{uses an accumulator that may not be ready}}
    %early = arith.negf %p : !acc
    %r = layout.wait %p : !acc
    gpu.return
  }
}

// -----

!tile = memref<1024xf16, 3>
!acc = vector<8xf32>
gpu.module @kernels {
  gpu.func @k(%c: !acc, %in_registers: vector<1x1x8xf16>, %n: index) workgroup(%s: !tile) kernel
      attributes {known_block_size = array<i32: 128, 1, 1>} {
    %t = gpu.thread_id x
    %left = layout.shared_layout f16, k_major, (64, 16)
    %right = layout.shared_layout f16, k_major, (16, 16)
    %a_tv = layout.mma_a m64n16k16_f16, 1:0, (64, 16)
    %b_tv = layout.mma_b m64n16k16_f16, 1:0, (16, 16)
    %a = layout.compose %left, %a_tv
    %b = layout.compose %right, %b_tv
    // expected-error @below {{may never be waited for}}
    %p = layout.mma m64n16k16_f16 %s by %a[%t, _, _, _], %s by %b[%t, _, _, _], %c async : !tile, !tile, !acc
    gpu.return
  }
}

// -----

!tile = memref<1024xf16, 3>
!acc = vector<8xf32>
gpu.module @kernels {
  gpu.func @k(%c: !acc, %in_registers: vector<1x1x8xf16>, %n: index) workgroup(%s: !tile) kernel
      attributes {known_block_size = array<i32: 128, 1, 1>} {
    %t = gpu.thread_id x
    %left = layout.shared_layout f16, k_major, (64, 16)
    %right = layout.shared_layout f16, k_major, (16, 16)
    %a_tv = layout.mma_a m64n16k16_f16, 1:0, (64, 16)
    %b_tv = layout.mma_b m64n16k16_f16, 1:0, (16, 16)
    %a = layout.compose %left, %a_tv
    %b = layout.compose %right, %b_tv
    // expected-note @below {{the product begins here}}
    %p = layout.mma m64n16k16_f16 %s by %a[%t, _, _, _], %s by %b[%t, _, _, _], %c async : !tile, !tile, !acc
    // expected-error @below {{leaves the last 1 products running, but only 0}}
    %r = layout.wait %p leaving 1 : !acc
    gpu.return
  }
}

// -----

!tile = memref<1024xf16, 3>
!acc = vector<8xf32>
gpu.module @kernels {
  gpu.func @k(%c: !acc, %in_registers: vector<1x1x8xf16>, %n: index) workgroup(%s: !tile) kernel
      attributes {known_block_size = array<i32: 128, 1, 1>} {
    %t = gpu.thread_id x
    %left = layout.shared_layout f16, k_major, (64, 16)
    %right = layout.shared_layout f16, k_major, (16, 16)
    %a_tv = layout.mma_a m64n16k16_f16, 1:0, (64, 16)
    %b_tv = layout.mma_b m64n16k16_f16, 1:0, (16, 16)
    %a = layout.compose %left, %a_tv
    %b = layout.compose %right, %b_tv
    // expected-note @below {{the product begins here}}
    %p = layout.mma m64n16k16_f16 %s by %a[%t, _, _, _], %s by %b[%t, _, _, _], %c async : !tile, !tile, !acc
    affine.for %step = 0 to %n {
      // expected-error @below {{may have been used before}}
      %r = layout.wait %p : !acc
    }
    gpu.return
  }
}

// -----

!tile = memref<1024xf16, 3>
!acc = vector<8xf32>
gpu.module @kernels {
  gpu.func @k(%c: !acc, %in_registers: vector<1x1x8xf16>, %n: index) workgroup(%s: !tile) kernel
      attributes {known_block_size = array<i32: 128, 1, 1>} {
    %t = gpu.thread_id x
    %left = layout.shared_layout f16, k_major, (64, 16)
    %right = layout.shared_layout f16, k_major, (16, 16)
    %a_tv = layout.mma_a m64n16k16_f16, 1:0, (64, 16)
    %b_tv = layout.mma_b m64n16k16_f16, 1:0, (16, 16)
    %a = layout.compose %left, %a_tv
    %b = layout.compose %right, %b_tv
    %last = affine.for %step = 0 to %n iter_args(%old = %c) -> !acc {
      // expected-note @below {{the product begins here}}
      %p = layout.mma m64n16k16_f16 %s by %a[%t, _, _, _], %s by %b[%t, _, _, _], %c async : !tile, !tile, !acc
      %r = layout.wait %old leaving 1 : !acc
      // expected-error @below {{to the registers of one that was pending beside it}}
      affine.yield %p : !acc
    }
    %r = layout.wait %last : !acc
    gpu.return
  }
}

// -----

!tile = memref<1024xf16, 3>
!acc = vector<8xf32>
gpu.module @kernels {
  gpu.func @k(%c: !acc, %in_registers: vector<1x1x8xf16>, %n: index) workgroup(%s: !tile) kernel
      attributes {known_block_size = array<i32: 128, 1, 1>} {
    %t = gpu.thread_id x
    %left = layout.shared_layout f16, k_major, (64, 16)
    %right = layout.shared_layout f16, k_major, (16, 16)
    %a_tv = layout.mma_a m64n16k16_f16, 1:0, (64, 16)
    %b_tv = layout.mma_b m64n16k16_f16, 1:0, (16, 16)
    %a = layout.compose %left, %a_tv
    %b = layout.compose %right, %b_tv
    %last = affine.for %step = 0 to %n iter_args(%old = %c) -> !acc {
      // expected-note @below {{the product begins here}}
      %p = layout.mma m64n16k16_f16 %in_registers, %s by %b[%t, _, _, _], %old async
          : vector<1x1x8xf16>, !tile, !acc
      // expected-error @below {{may still be reading A from registers}}
      affine.yield %p : !acc
    }
    %r = layout.wait %last : !acc
    gpu.return
  }
}

// -----

!tile = memref<1024xf16, 3>
!acc = vector<8xf32>
gpu.module @kernels {
  gpu.func @k(%c: !acc, %in_registers: vector<1x1x8xf16>, %n: index) workgroup(%s: !tile) kernel
      attributes {known_block_size = array<i32: 128, 1, 1>} {
    %t = gpu.thread_id x
    %left = layout.shared_layout f16, k_major, (64, 16)
    %right = layout.shared_layout f16, k_major, (16, 16)
    %a_tv = layout.mma_a m64n16k16_f16, 1:0, (64, 16)
    %b_tv = layout.mma_b m64n16k16_f16, 1:0, (16, 16)
    %a = layout.compose %left, %a_tv
    %b = layout.compose %right, %b_tv
    %tv = layout.mma_b m16n8k16_f16, 4:1, (16, 16)
    %wrong = layout.compose %right, %tv
    // expected-error @below {{the layout of B is for the atom m16n8k16_f16, not for m64n16k16_f16}}
    %p = layout.mma m64n16k16_f16 %in_registers, %s by %wrong[%t, _, _, _], %c
        : vector<1x1x8xf16>, !tile, !acc
    gpu.return
  }
}
