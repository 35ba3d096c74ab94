// RUN: layout-opt %s --layout-narrow-kernels=remarks --verify-diagnostics -o %t.mlir
// RUN: FileCheck %s < %t.mlir
// RUN: layout-opt %t.mlir --layout-narrow-kernels | diff - %t.mlir

!matrix = memref<?x?xf32>
module attributes {gpu.container_module} {
gpu.module @kernels {
  // Both versions have the one shared buffer.
  // CHECK-LABEL: gpu.func @alone
  // CHECK: arith.cmpi ult, {{.*}}, %c1073741824
  // CHECK-NEXT: memref.alloc
  // CHECK-NEXT: cf.cond_br
  // CHECK-NOT: memref.alloc
  // CHECK: layout.assume
  // expected-remark @below {{added a narrow version, which the kernel chooses}}
  gpu.func @alone(%a: !matrix, %m: index, %n: index) kernel {
    %tile = memref.alloc() : memref<f32, 3>
    %i = gpu.thread_id x
    %d:3 = affine.delinearize_index %i into (%m, %n) : index, index, index
    %x = memref.load %a[%d#2, %d#1] : !matrix
    memref.store %x, %tile[] : memref<f32, 3>
    gpu.return
  }

  // CHECK-LABEL: gpu.func @launched(
  // CHECK-NOT: layout.assume
  // CHECK: gpu.func @launched_narrow(
  // expected-remark @below {{added the narrow version @launched_narrow, which the host chooses}}
  gpu.func @launched(%a: !matrix, %n: index, %x: f32) kernel {
    %i = gpu.global_id x
    %d:2 = affine.delinearize_index %i into (%n) : index, index
    memref.store %x, %a[%d#1, %d#0] : !matrix
    gpu.return
  }

  // CHECK-LABEL: gpu.func @guard_only
  // CHECK-NOT: layout.assume
  // expected-remark @below {{no narrow version, since it would save too little}}
  gpu.func @guard_only(%a: memref<?xf32>, %n: index, %x: f32) kernel {
    %i = gpu.global_id x
    %inside = arith.cmpi ult, %i, %n : index
    scf.if %inside {
      memref.store %x, %a[%i] : memref<?xf32>
    }
    gpu.return
  }

  // expected-remark @below {{no narrow version, since it is written with layouts}}
  gpu.func @with_layouts(%a: !matrix, %x: f32) kernel {
    %i = gpu.global_id x
    %layout = layout.from_memref %a : !matrix
    layout.store %x, %a, %layout[%i] : !matrix
    gpu.return
  }
}

// CHECK-LABEL: func.func @launch
// CHECK: scf.if
// CHECK-NEXT: @kernels::@launched blocks
// CHECK-NEXT: else
// CHECK-NEXT: @kernels::@launched_narrow blocks
func.func @launch(%a: !matrix, %n: index, %x: f32) {
  gpu.launch_func @kernels::@launched blocks in (%n, %n, %n) threads in (%n, %n, %n)
      args(%a : !matrix, %n : index, %x : f32)
  return
}
}
