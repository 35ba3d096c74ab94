// RUN: layout-opt %s --layout-avoid-calls | FileCheck %s

gpu.module @kernels {
  // CHECK: func.func @multiply({{.*}} attributes {always_inline}
  func.func @multiply(%holds: i1) {
    // CHECK: llvm.inline_asm {{.*}}"trap; // costs $$1?ret;"
    cf.assert %holds, "costs $1\nret;"
    llvm.inline_asm has_side_effects "wgmma.mma_async", "" : () -> ()
    return
  }
  // CHECK: gpu.func @apart
  gpu.func @apart(%holds: i1) kernel {
    // CHECK-NEXT: cf.assert
    cf.assert %holds, "stays"
    gpu.return
  }
}
