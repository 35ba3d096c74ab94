// RUN: layout-opt %s --layout-mark-convergent | FileCheck %s

gpu.module @kernels {
  // CHECK: llvm.func @__nv_expf(f32) -> f32{{$}}
  llvm.func @__nv_expf(f32) -> f32
  // CHECK: llvm.func @elsewhere() attributes {convergent}
  llvm.func @elsewhere()
  // CHECK: llvm.func @helper({{.*}} attributes {convergent}
  llvm.func @helper(%callee: !llvm.ptr) {
    // CHECK: llvm.call {{.*}} {convergent}
    llvm.call %callee() : !llvm.ptr, () -> ()
    llvm.return
  }
}

// CHECK: llvm.func @host(){{$}}
llvm.func @host()
