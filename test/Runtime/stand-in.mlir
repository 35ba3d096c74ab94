// --device=gpu, and the installed library, against a stand-in for the driver.
// DEFINE: %{driver} = env LD_LIBRARY_PATH=%build/test/driver

// RUN: %{driver} layout-run --device=gpu %examples/gemm.mlir
// RUN: %{driver} layout-run --device=gpu --chip=sm_90a %examples/tma-copy.mlir
// RUN: %{driver} layout-run --device=gpu %S/../Tools/run-device.mlir | FileCheck %S/../Tools/run-device.mlir
// RUN: %{driver} layout-run --device=gpu %s | FileCheck %s --match-full-lines
// RUN: %{driver} layout-run --device=gpu %s --repeat 3 | FileCheck %s --check-prefixes=CHECK,TIMED --match-full-lines
// RUN: layout-opt %s --layout-to-nvvm-pipeline -o %t.mlir
// RUN: %{driver} mlir-runner %t.mlir --entry-point-result=void \
// RUN:   --shared-libs=%build/lib/libLayoutCudaRuntime.so,%runner_utils | FileCheck %s --match-full-lines

// RUN: sed 's/assembly = "/&?/' %t.mlir | not %{driver} layout-run --device=gpu 2>&1 | FileCheck %s --check-prefix=BROKEN
// BROKEN: error: the CUDA driver's cuModuleLoadDataEx failed with CUDA_ERROR_INVALID_PTX: line 1
// RUN: not layout-run %s --repeat 3 2>&1 | FileCheck %s --check-prefix=HOST
// HOST: error: --repeat times kernels on a GPU

// The kernel adds, so a repeat would show. It has more than 48 KiB of shared memory.
// TIMED: @main_kernel: median 1.0000 ms, least 1.0000 ms, of 3 runs
// CHECK: 12
func.func @main() {
  %c1 = arith.constant 1 : index
  %five = arith.constant 5 : i32
  %seven = arith.constant 7 : i32
  %bytes = arith.constant 65536 : i32
  %sum = memref.alloc() : memref<i32>
  memref.store %five, %sum[] : memref<i32>
  %addend = memref.alloca() : memref<i32>
  memref.store %seven, %addend[] : memref<i32>
  %any_sum = memref.cast %sum : memref<i32> to memref<*xi32>
  %any_addend = memref.cast %addend : memref<i32> to memref<*xi32>
  gpu.host_register %any_sum : memref<*xi32>
  gpu.host_register %any_addend : memref<*xi32>
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
      threads(%x, %y, %z) in (%sx = %c1, %sy = %c1, %sz = %c1) dynamic_shared_memory_size %bytes {
    %value = memref.load %addend[] : memref<i32>
    %old = memref.atomic_rmw addi %value, %sum[] : (i32, memref<i32>) -> i32
    gpu.terminator
  }
  %result = memref.load %sum[] : memref<i32>
  vector.print %result : i32
  gpu.host_unregister %any_addend : memref<*xi32>
  return
}
