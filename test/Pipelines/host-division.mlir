// The launch computes the reciprocals, and the kernel's offsets stay right.
// RUN: layout-opt %s --layout-to-nvvm-pipeline=format=nvvm | grep 'launch_func.*@offsets_launched'
// RUN: layout-run %s | FileCheck %s --match-full-lines

// CHECK: 0 5 10 1 6 11 2
// CHECK-NEXT: 0 1 2 3 4 5 6
module attributes {gpu.container_module} {
  gpu.module @kernels {
    gpu.func @offsets(%m: index, %n: index) workgroup(%cell: memref<1xindex, 3>) kernel {
      %c0 = arith.constant 0 : index
      %thread = gpu.thread_id x
      %a = layout.row_major (%m, %n)
      %x = layout.apply %a[%thread]
      memref.store %x, %cell[%c0] : memref<1xindex, 3>
      %y = memref.load %cell[%c0] : memref<1xindex, 3>
      gpu.printf "%lld ", %y : index
      gpu.return
    }
  }

  func.func @main() {
    %c1 = arith.constant 1 : index
    %c3 = arith.constant 3 : index
    %c5 = arith.constant 5 : index
    %c7 = arith.constant 7 : index
    gpu.launch_func @kernels::@offsets blocks in (%c1, %c1, %c1) threads in (%c7, %c1, %c1)
        args(%c3 : index, %c5 : index)
    vector.print punctuation <newline>
    gpu.launch_func @kernels::@offsets blocks in (%c1, %c1, %c1) threads in (%c7, %c1, %c1)
        args(%c1 : index, %c7 : index)
    vector.print punctuation <newline>
    return
  }
}
