// RUN: layout-opt %s --layout-refuse-leftovers --split-input-file --verify-diagnostics | FileCheck %s

// CHECK: llvm.func @lowered
llvm.func @lowered() {
  llvm.return
}

// -----

llvm.func @left_over(%x: i32) -> i32 {
  // expected-error @below {{'arith.addi' cannot be lowered, for 'i32'}}
  %sum = arith.addi %x, %x : i32
  llvm.return %sum : i32
}
