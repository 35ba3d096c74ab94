// RUN: layout-opt %s --layout-fold=checks=false --cse | FileCheck %s

// CHECK-LABEL: func @tile_stays_static
// CHECK: layout.make ((128, 64), (%{{.*}}, %{{.*}})):((1, %arg2), (128, %{{.*}})) unchecked
func.func @tile_stays_static(%m: index, %n: index, %ld: index) -> !layout.layout {
  %a = layout.make (%m, %n):(1, %ld)
  %t = layout.zipped_divide %a, [128, 64]
  return %t : !layout.layout
}

// CHECK-LABEL: func @size_of_a_split_tile
// CHECK: %[[SIZE:.*]] = arith.constant 128 : index
// CHECK: return %[[SIZE]]
func.func @size_of_a_split_tile(%m: index, %n: index) -> index {
  %a = layout.row_major (%m, %n)
  %t = layout.logical_divide %a, 128
  %tile = layout.mode %t, 0
  %size = layout.size %tile
  return %size : index
}

// CHECK-LABEL: func @coalesce_and_inverse
// CHECK: %[[N:.*]] = arith.muli %arg0, %c16
// CHECK: layout.make %[[N]]:8 unchecked{{$}}
// CHECK: layout.make %[[N]]:1 unchecked{{$}}
func.func @coalesce_and_inverse(%n: index) -> (!layout.layout, !layout.layout) {
  %a = layout.make (16, %n):(8, 128)
  %b = layout.coalesce %a
  %c = layout.make (16, %n):(1, 16)
  %d = layout.right_inverse %c
  return %b, %d : !layout.layout, !layout.layout
}

// CHECK-LABEL: func @static_composite
// CHECK: layout.constant #layout.layout<(256,192):(1,256)>
func.func @static_composite(%n: index) -> !layout.layout {
  %a = layout.make (192, %n):(1, 192)
  %b = layout.compose %a, (256,192):(1,256)
  return %b : !layout.layout
}

// CHECK-LABEL: func @leaves_back
// CHECK: %{{.*}}, %[[OFFSET:.*]], %[[SIZES:.*]]:2, %[[STRIDES:.*]]:2 = memref.extract_strided_metadata
// CHECK: return %[[OFFSET]], %[[SIZES]]#0, %c8, %[[STRIDES]]#0, %c1
func.func @leaves_back(%m: memref<?x8xf32, strided<[?, 1], offset: ?>>)
    -> (index, index, index, index, index) {
  %a = layout.from_memref %m : memref<?x8xf32, strided<[?, 1], offset: ?>>
  %offset = layout.offset %a
  %shape:2 = layout.shape %a
  %stride:2 = layout.stride %a
  return %offset, %shape#0, %shape#1, %stride#0, %stride#1 : index, index, index, index, index
}

// Only the base offset changes, so only it is carried.
// CHECK-LABEL: func @carried
// CHECK: %[[END:.*]] = scf.for {{.*}} iter_args(%{{.*}} = %c0{{.*}}) -> (index)
// CHECK: layout.make %[[END]] + (4, 8):(8, 1)
func.func @carried(%n: index) -> !layout.layout {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %a = layout.row_major (4, 8)
  %end = scf.for %k = %c0 to %n step %c1 iter_args(%l = %a) -> !layout.layout {
    %offset = layout.offset %l
    %further = arith.addi %offset, %n : index
    %next = layout.make %further + (4, 8):(8, 1)
    scf.yield %next : !layout.layout
  }
  return %end : !layout.layout
}
