// RUN: layout-opt %s --layout-lower-memref-layouts | FileCheck %s

!columns = memref<4x8xf32, #layout.layout<(4,8):(1,5)>>
!tiles = memref<4x8xf32, #layout.layout<((2,2),8):((1,16),2)>>

// CHECK: func.func @f(%[[A:.*]]: memref<39xf32>, %[[B:.*]]: memref<32xf32>, {{.*}}) -> memref<32xf32>
func.func @f(%a: !columns, %b: !tiles, %i: index) -> !tiles {
  // CHECK: memref.reinterpret_cast %[[A]] to offset: [0], sizes: [4, 8], strides: [1, 5]
  %x = memref.load %a[%i, %i] : !columns
  // CHECK: layout.view %[[B]]
  memref.store %x, %b[%i, %i] : !tiles
  return %b : !tiles
}
