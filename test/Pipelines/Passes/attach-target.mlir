// RUN: layout-opt %s --layout-attach-target="chip=sm_90 ptx-version=8.3" | FileCheck %s

// CHECK: gpu.module @kernels [#nvvm.target<{{.*}}chip = "sm_90", features = "+ptx83"
gpu.module @kernels {}
