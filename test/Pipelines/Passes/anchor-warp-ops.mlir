// RUN: layout-opt %s --layout-anchor-warp-ops | FileCheck %s

gpu.module @m {
  llvm.func @f(%x: i32) {
    // CHECK: %[[MOVED:.*]] = llvm.inline_asm "movmatrix
    // CHECK-NEXT: llvm.call @llvm.fake.use(%[[MOVED]]) {{.*}}convergent
    %moved = llvm.inline_asm "movmatrix.sync.aligned.m8n8.trans.b16 $0, $1;", "=r,r" %x : (i32) -> i32
    // CHECK-NEXT: mov.b32
    // CHECK-NEXT: llvm.return
    %copy = llvm.inline_asm "mov.b32 $0, $1;", "=r,r" %x : (i32) -> i32
    llvm.return
  }
}
