// RUN: layout-opt %s --layout-keep-cheap-forms | FileCheck %s

gpu.module @kernels {
  gpu.func @kernel(%i: i32) kernel {
    %c5 = arith.constant 5 : i32
    %c8 = arith.constant 8 : i32
    // CHECK: %[[ROW:.*]] = arith.shrui
    // CHECK: %[[PINNED:.*]] = llvm.call_intrinsic "llvm.nvvm.move.i32"(%[[ROW]])
    // CHECK: arith.muli %[[PINNED]]
    %row = arith.shrui %i, %c5 : i32
    %offset = arith.muli %row, %c8 : i32
    // CHECK: llvm.call_intrinsic "llvm.nvvm.mulhi.ui"
    %low, %high = arith.mului_extended %i, %c5 : i32
    // What is constant stays free to fold.
    // CHECK-NOT: llvm.call_intrinsic
    %fixed = arith.shrui %c8, %c5 : i32
    %scaled = arith.muli %fixed, %c8 : i32
    gpu.return
  }
}
