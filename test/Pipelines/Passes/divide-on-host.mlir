// RUN: layout-opt %s --layout-divide-on-host | FileCheck %s

module attributes {gpu.container_module} {
  gpu.module @kernels {
    // CHECK: gpu.func @kernel(
    // CHECK: arith.divui
    // CHECK: gpu.func @kernel_launched(
    // CHECK-NOT: arith.divui
    gpu.func @kernel(%n: index) kernel {
      %c1 = arith.constant 1 : index
      %power = arith.constant 4294967296 : index
      %divisor = arith.maxui %n, %c1 : index
      %reciprocal = arith.divui %power, %divisor : index
      gpu.printf "%lld", %reciprocal : index
      gpu.return
    }
  }
  // CHECK: func.func @launch
  // CHECK: %[[RECIPROCAL:.*]] = arith.divui
  // CHECK: gpu.launch_func @kernels::@kernel_launched {{.*}} %[[RECIPROCAL]] : index)
  func.func @launch(%n: index) {
    %c1 = arith.constant 1 : index
    gpu.launch_func @kernels::@kernel blocks in (%c1, %c1, %c1) threads in (%c1, %c1, %c1)
        args(%n : index)
    return
  }
}
