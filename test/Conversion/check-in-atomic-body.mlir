// The body may have no effects, so its checks come after the op.

// RUN: not layout-run %s 2>&1 | FileCheck %s

func.func @step(%a: memref<i64>) {
  %old = memref.generic_atomic_rmw %a[] : memref<i64> {
  ^bb0(%value: i64):
    %n = arith.index_cast %value : i64 to index
    %row = layout.make %n:1
    %tiles = layout.logical_divide %row, 4
    %grid = layout.mode %tiles, 1
    %count = layout.size %grid
    %next = arith.index_cast %count : index to i64
    memref.atomic_yield %next : i64
  }
  %new = memref.load %a[] : memref<i64>
  vector.print %new : i64
  return
}

func.func @main() {
  %a = memref.alloca() : memref<i64>
  %first = arith.constant 24 : i64
  memref.store %first, %a[] : memref<i64>
  // CHECK: 6
  func.call @step(%a) : (memref<i64>) -> ()
  // CHECK-NEXT: layout.logical_divide: {{.*}}4
  func.call @step(%a) : (memref<i64>) -> ()
  return
}
