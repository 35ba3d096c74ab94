// RUN: layout-run %s -e passes | FileCheck %s --check-prefix=PASSES
// RUN: not layout-run %s -e tile_too_wide 2>&1 | FileCheck %s --check-prefix=WIDE
// RUN: not layout-run %s -e in_a_kernel 2>&1 | FileCheck %s --check-prefix=KERNEL
// RUN: not layout-run %s -e overflows 2>&1 | FileCheck %s --check-prefix=OVERFLOW
// RUN: not layout-run %s -e negative 2>&1 | FileCheck %s --check-prefix=NEGATIVE
// RUN: layout-run %s -e tile_too_wide --checks=false
// RUN: layout-run %s -e outside
// RUN: not layout-run %s -e outside --debug-checks 2>&1 | FileCheck %s --check-prefix=OUTSIDE
// RUN: layout-run %s -e wrong_assumption
// RUN: not layout-run %s -e wrong_assumption --debug-checks 2>&1 | FileCheck %s --check-prefix=ASSUME
// RUN: not layout-run %s -e past_the_buffer --debug-checks 2>&1 | FileCheck %s --check-prefix=BUFFER

module attributes {gpu.container_module} {
func.func @divide(%t: index) {
  %a = layout.constant #layout.layout<(12,(4,8)):(7,(1,30))>
  // WIDE: run-checks.mlir:[[# @LINE + 1]]:8: layout.logical_divide: {{.*}}does not divide
  %d = layout.logical_divide %a, %t : index
  %size = layout.size %d
  %last = layout.apply %d[383]
  vector.print %size : index
  vector.print %last : index
  return
}

func.func @compose(%one: index, %two: index, %three: index, %same: index, %other: index) {
  %outer = layout.make (%two, %three):(%one, %same)
  %inner = layout.make (%two, %three):(%other, %one)
  %c = layout.compose %outer, %inner
  %x = layout.apply %c[1, 2]
  vector.print %x : index
  return
}

// PASSES: 384
// PASSES-NEXT: 290
func.func @passes() {
  %t = arith.constant 12 : index
  call @divide(%t) : (index) -> ()
  return
}

// (2,3):(1,2) after (2,3):(3,1) exists only because the outer entries merge.
// RUN: not layout-run %s -e merges 2>&1 | FileCheck %s --check-prefix=MERGES
// MERGES: layout.compose: {{.*}}outer mode
func.func @merges() {
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %c3 = arith.constant 3 : index
  call @compose(%c1, %c2, %c3, %c2, %c3) : (index, index, index, index, index) -> ()
  return
}

func.func @one_tile(%n: index, %stride: index) {
  %a = layout.make %n:%stride
  %t = layout.logical_divide %a, 2 extend
  %x = layout.apply %t[1]
  vector.print %x : index
  return
}

// The step to a second tile would overflow, but there is none.
// RUN: layout-run %s -e unused_stride | grep -x 4611686018427387904
func.func @unused_stride() {
  %n = arith.constant 2 : index
  %stride = arith.constant 4611686018427387904 : index
  call @one_tile(%n, %stride) : (index, index) -> ()
  return
}

func.func @tile_too_wide() {
  %t = arith.constant 128 : index
  call @divide(%t) : (index) -> ()
  return
}

gpu.module @kernels {
  gpu.func @kernel(%n: index) kernel {
    %a = layout.make %n:1
    // KERNEL: error: {{.*}}run-checks.mlir:[[# @LINE + 1]]:10: layout.logical_divide: the tile spans 8, which does not divide %arg0 (in @kernel, block (0, 0, 0)
    %t = layout.logical_divide %a, 8
    gpu.return
  }
}

func.func @in_a_kernel() {
  %c1 = arith.constant 1 : index
  %c12 = arith.constant 12 : index
  gpu.launch_func @kernels::@kernel blocks in (%c1, %c1, %c1) threads in (%c1, %c1, %c1)
      args(%c12 : index)
  return
}

func.func @square(%n: index, %i: index) {
  %a = layout.row_major (%n, %n)
  %x = layout.apply %a[%i, 0]
  return
}

// OVERFLOW: layout.row_major: the size of (%arg0,%arg0) overflows 64 bits
func.func @overflows() {
  %n = arith.constant 4294967296 : index
  call @square(%n, %n) : (index, index) -> ()
  return
}

// NEGATIVE: layout.row_major: the extent %arg0 is not positive
func.func @negative() {
  %n = arith.constant -2 : index
  call @square(%n, %n) : (index, index) -> ()
  return
}

// OUTSIDE: layout.apply: the index %arg1 is outside a mode of size %arg0
func.func @outside() {
  %n = arith.constant 4 : index
  call @square(%n, %n) : (index, index) -> ()
  return
}

func.func @assume_and_load(%n: index, %buffer: memref<?xf32>) {
  %even = layout.assume %n divisible_by 2
  %a = layout.make 2:%n
  %x = layout.load %buffer, %a[1] : memref<?xf32>
  return
}

// ASSUME: layout.assume: the assumption that 2 divides %arg0 is wrong
func.func @wrong_assumption() {
  %n = arith.constant 3 : index
  %size = arith.constant 8 : index
  %buffer = memref.alloc(%size) : memref<?xf32>
  call @assume_and_load(%n, %buffer) : (index, memref<?xf32>) -> ()
  return
}

// BUFFER: layout.load: the access is past the end of the buffer
func.func @past_the_buffer() {
  %n = arith.constant 8 : index
  %buffer = memref.alloc(%n) : memref<?xf32>
  call @assume_and_load(%n, %buffer) : (index, memref<?xf32>) -> ()
  return
}
}
