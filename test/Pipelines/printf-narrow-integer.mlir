// vprintf reads an int.

// RUN: layout-run %s | FileCheck %s --match-full-lines

// CHECK: 2 3 1

module attributes {gpu.container_module} {
  gpu.module @m {
    gpu.func @k(%byte: i8, %half: i16, %bit: i1) kernel {
      gpu.printf "%d %d %d\n", %byte, %half, %bit : i8, i16, i1
      gpu.return
    }
  }
  func.func @main() {
    %c1 = arith.constant 1 : index
    %byte = arith.constant 2 : i8
    %half = arith.constant 3 : i16
    %bit = arith.constant true
    gpu.launch_func @m::@k blocks in (%c1, %c1, %c1) threads in (%c1, %c1, %c1) args(%byte : i8, %half : i16, %bit : i1)
    return
  }
}
