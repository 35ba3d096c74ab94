// RUN: layout-opt %s --layout-check-bare-pointers --split-input-file --verify-diagnostics
// RUN: layout-opt %s --layout-to-nvvm-pipeline=bare-pointers --split-input-file --verify-diagnostics

gpu.module @m {
  // expected-error @below {{argument 1 of @k, 'memref<?xf16>', has a dynamic size}}
  gpu.func @k(%fine: memref<4xf16>, %x: memref<?xf16>) kernel {
    gpu.return
  }
}

// -----

gpu.module @m {
  // expected-error @below {{has a dynamic stride or offset}}
  gpu.func @k(%x: memref<4xf16, strided<[1], offset: ?>>) kernel {
    gpu.return
  }
}
