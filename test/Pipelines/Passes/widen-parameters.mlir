// RUN: layout-opt %s --layout-widen-parameters | FileCheck %s

module attributes {gpu.container_module} {
  gpu.module @m {
    // CHECK: llvm.func @k(%[[A:.*]]: i8, %[[B:.*]]: i32, %{{.*}}: i1)
    // CHECK: llvm.trunc %[[A]] : i8 to i4
    // CHECK: llvm.trunc %[[B]] : i32 to i24
    llvm.func @k(%a: i4, %b: i24, %c: i1) attributes {gpu.kernel} {
      llvm.return
    }
  }
  llvm.func @launch(%one: i64, %a: i4, %b: i24, %c: i1) {
    // CHECK: args(%{{.*}} : i8, %{{.*}} : i32, %{{.*}} : i1)
    gpu.launch_func @m::@k blocks in (%one, %one, %one) threads in (%one, %one, %one) : i64
        args(%a : i4, %b : i24, %c : i1)
    llvm.return
  }
}
