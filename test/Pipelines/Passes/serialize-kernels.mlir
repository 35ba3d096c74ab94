// RUN: layout-opt %s --layout-serialize-kernels=format=ptx | FileCheck %s

// CHECK: gpu.binary @kernels {{.*}}.target sm_80{{.*}}.entry kernel
gpu.module @kernels [#nvvm.target<chip = "sm_80", features = "+ptx80">] {
  llvm.func @kernel() attributes {gpu.kernel, nvvm.kernel} {
    llvm.return
  }
}
