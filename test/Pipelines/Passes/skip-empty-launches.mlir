// RUN: layout-opt %s --layout-skip-empty-launches | FileCheck %s

module attributes {gpu.container_module} {
  gpu.module @kernels {
    gpu.func @kernel() kernel { gpu.return }
  }
  func.func @launch(%n: index) {
    %c1 = arith.constant 1 : index
    // CHECK: %[[ANY:.*]] = arith.cmpi ne, %arg0, %c0
    // CHECK-NEXT: scf.if %[[ANY]]
    // CHECK-NEXT: gpu.launch_func
    gpu.launch_func @kernels::@kernel blocks in (%n, %c1, %c1) threads in (%c1, %c1, %c1)
    // CHECK-NEXT: }
    // CHECK-NEXT: gpu.launch_func
    gpu.launch_func @kernels::@kernel blocks in (%c1, %c1, %c1) threads in (%c1, %c1, %c1)
    return
  }
}
