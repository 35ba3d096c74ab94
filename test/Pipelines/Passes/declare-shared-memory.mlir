// RUN: layout-opt %s --layout-declare-shared-memory | FileCheck %s

gpu.module @kernels {
  // CHECK: llvm.mlir.global external @dynamic() {addr_space = 3 : i32, alignment = 16
  llvm.mlir.global internal @dynamic() {addr_space = 3 : i32} : !llvm.array<0 x i8>
  // CHECK: llvm.mlir.global internal @static()
  llvm.mlir.global external @static() {addr_space = 3 : i32} : !llvm.array<8 x i8>
}
