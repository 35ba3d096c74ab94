// RUN: layout-opt %s --layout-accept-input --split-input-file --verify-diagnostics | FileCheck %s

// CHECK: scf.for
// CHECK: memref.store
// CHECK-NOT: linalg
func.func @fill(%x: f32, %buffer: memref<4xf32>) {
  linalg.fill ins(%x : f32) outs(%buffer : memref<4xf32>)
  return
}

// -----

gpu.module @kernels {
  gpu.func @kernel(%x: f32) kernel {
    // expected-error @below {{only works on the host}}
    vector.print %x : f32
    gpu.return
  }
}

// -----

gpu.module @kernels {
  // expected-error @below {{'f80', which cannot be lowered: a GPU has no such type}}
  gpu.func @kernel(%x: f80) kernel {
    gpu.return
  }
}

// -----

gpu.module @kernels {
  // expected-error @below {{has a known size that is negative}}
  gpu.func @kernel() kernel attributes {known_block_size = array<i32: -1, 1, 1>} {
    gpu.return
  }
}
