// RUN: layout-opt %s --layout-raise=verify -o %t
// RUN: FileCheck %s < %t
// RUN: layout-run %t | FileCheck %s --check-prefix=RIGHT
// RUN: layout-opt %t --layout-raise=verify | diff - %t
// RUN: layout-opt %s --layout-to-nvvm-pipeline="verify-raise format=nvvm" | grep assert_msg

// The assertions can fail, also after the pipeline has raised the program again.
// RUN: sed 's/(12,8):(8,1)/(12,8):(7,1)/' %t | not layout-run 2>&1 | FileCheck %s --check-prefix=ADDRESS
// RUN: sed 's/(12,8):(0,1)/(12,8):(0,2)/' %t | not layout-run 2>&1 | FileCheck %s --check-prefix=RESULT

// CHECK: affine.delinearize_index
// CHECK: cf.assert
// RIGHT: 7
func.func @main() {
  %a = memref.alloc() : memref<12x8xindex>
  affine.for %i = 0 to 96 {
    // RESULT: verify.mlir:[[# @LINE + 1]]:12: affine.delinearize_index: --layout-raise has changed its result
    %d:2 = affine.delinearize_index %i into (8, 12) : index, index
    // ADDRESS: verify.mlir:[[# @LINE + 1]]:5: memref.store: --layout-raise has changed its address
    memref.store %d#0, %a[%d#1, %d#0] : memref<12x8xindex>
  }
  %last = affine.load %a[11, 7] : memref<12x8xindex>
  vector.print %last : index
  return
}
