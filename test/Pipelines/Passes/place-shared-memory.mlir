// RUN: layout-opt %s --layout-place-shared-memory --split-input-file --verify-diagnostics | FileCheck %s

gpu.module @kernels {
  gpu.func @kernel() kernel {
    // CHECK: memref.get_global @shared_buffer : memref<32xf32, 3>
    // CHECK-NOT: memref.dealloc
    // CHECK: memref.global "private" @shared_buffer
    %tile = memref.alloc() : memref<4x8xf32, 3>
    memref.dealloc %tile : memref<4x8xf32, 3>
    gpu.return
  }
}

// -----

gpu.module @kernels {
  gpu.func @kernel(%n: index) kernel {
    // expected-error @below {{a shared buffer needs a static size}}
    %tile = memref.alloc(%n) : memref<?xf32, 3>
    gpu.return
  }
}
