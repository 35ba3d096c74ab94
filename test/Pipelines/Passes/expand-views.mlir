// RUN: layout-opt %s --layout-expand-views | FileCheck %s --implicit-check-not=subview

func.func private @use(memref<4xf32, strided<[1], offset: ?>>)

// CHECK: memref.reinterpret_cast
// CHECK-COUNT-2: call @use
func.func @twins(%a: memref<4x4xf32>, %i: index, %which: i1) {
  %row = memref.subview %a[%i, 0] [1, 4] [1, 1] : memref<4x4xf32> to memref<4xf32, strided<[1], offset: ?>>
  cf.cond_br %which, ^first, ^second
^first:
  func.call @use(%row) : (memref<4xf32, strided<[1], offset: ?>>) -> ()
  return
^second:
  func.call @use(%row) : (memref<4xf32, strided<[1], offset: ?>>) -> ()
  return
}
