// Every op and attribute of version 1. This file must never change.

func.func @values(%n: index, %view: memref<?x4xf32, strided<[8, 1], offset: ?>>)
    -> (!layout.layout, !layout.layout, !layout.layout, !layout.layout) {
  %m = layout.assume %n divisible_by 4 min 4 max 1024
  %a = layout.constant #layout.layout<S<2,0,-2> o 16 + ((2,2),(),4):((1,8),(),2)>
  %b = layout.make S<3,3,3> o %m + (%m, (8, 2)):(1, (%m, 0))
  %c = layout.make (%m, 2):(1, %n) unchecked {runs = array<i8: 1, 2>}
  %d = layout.from_memref %view : memref<?x4xf32, strided<[8, 1], offset: ?>>
  %e = layout.column_major (%m, 2)
  %f = layout.row_major (4, 8)
  %g = layout.ordered (4, 8, 2), (1, 2, 0)
  %h = layout.swizzle %f, S<2,0,3>
  return %a, %g, %h, %b : !layout.layout, !layout.layout, !layout.layout, !layout.layout
}

func.func @rearranging() -> !layout.layout {
  %a = layout.constant #layout.layout<((2,1),3,4):((12,5),0,1)>
  %0 = layout.mode %a, 0
  %1 = layout.entry %a, 3
  %2 = layout.flatten %a
  %3 = layout.squeeze %a
  %4 = layout.filter_zeros %a
  %5 = layout.sort %a
  %6 = layout.restrict %a, (0, 2)
  %7 = layout.permute %a, (2, 0, 1)
  %8 = layout.substitute %a, (*, (*, *))
  %9 = layout.group %a, 0, 2
  %10 = layout.slice %a[(_, 0), 2, _]
  %all = layout.concat %0, %1, %2, %3, %4, %5, %6, %7, %8, %9, %10
  return %all : !layout.layout
}

func.func @algebra(%n: index)
    -> (!layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout) {
  %a = layout.constant #layout.layout<(8,4):(4,1)>
  %t = layout.constant #layout.layout<(2,2):(1,4)>
  %0 = layout.coalesce %a
  %1 = layout.coalesce %a, (8, 4)
  %2 = layout.complement %t
  %3 = layout.complement %t, 20 extend
  %4 = layout.compose %a, [%t, _]
  %5 = layout.logical_divide %a, %t
  %6 = layout.zipped_divide %a, [3, 2:2] extend
  %7 = layout.tiled_divide %a, [[2], 2]
  %8 = layout.flat_divide %a, 4
  %divided = layout.concat %0, %1, %2, %3, %4, %5, %6, %7, %8
  %10 = layout.logical_product %t, %t
  %11 = layout.zipped_product %t, [2, 3]
  %12 = layout.tiled_product %t, (3,2):(2,1)
  %13 = layout.flat_product %t, %t
  %14 = layout.blocked_product %t, %t
  %15 = layout.raked_product %t, %t extend
  %16 = layout.tile_to_shape %t, (4, 6)
  %multiplied = layout.concat %10, %11, %12, %13, %14, %15, %16
  %20 = layout.right_inverse %a
  %21 = layout.left_inverse %t
  %22 = layout.recast %a, 16, 32
  %others = layout.concat %20, %21, %22
  %tile = layout.local_tile %a, [4, 2], [1, _]
  %threads = layout.row_major (2, 2)
  %part = layout.local_partition %a, %threads, 3
  %dynamic = layout.logical_divide %a, [%n : index]
  return %divided, %multiplied, %others, %tile, %part
      : !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout
}

func.func @morphisms() -> (!layout.morphism, !layout.morphism, !layout.layout, i1) {
  %a = layout.constant #layout.layout<(6,6):(6,1)>
  %g = layout.constant #layout.morphism<(12,3,6)--(1,*,2)-->((12,6),5)>
  %f = layout.to_morphism %a
  %outer, %inner = layout.make_composable %g, %f
  %h = layout.compose %outer, %inner : !layout.morphism
  %0 = layout.standard_form %h
  %1 = layout.inverse %f
  %2 = layout.pullback %1, ((2, 3), 6)
  %3 = layout.pushforward %f, (6, (3, 2))
  %4 = layout.sum %2, %3
  %l = layout.to_layout %h
  %p = layout.is_standard_form %0
  return %0, %4, %l, %p : !layout.morphism, !layout.morphism, !layout.layout, i1
}

func.func @queries(%i: index, %buffer: memref<32xf32>) {
  %a = layout.constant #layout.layout<(4,8):(8,1)>
  %0 = layout.apply %a[%i, 3]
  %1 = layout.size %a
  %2 = layout.cosize %a
  %3 = layout.rank %a
  %4 = layout.depth %a
  %5 = layout.length %a
  %6 = layout.offset %a
  %7:2 = layout.shape %a
  %8:2 = layout.stride %a
  %9:2 = layout.index_to_coord %a[%i]
  %10:2 = layout.offset_to_coord %a[%i]
  %11 = layout.in_bounds %a, [3, 8], [(%i, _), 1]
  %12 = layout.is_tractable %a
  %13 = layout.is_compact %a
  %14 = layout.is_injective %a
  %15 = layout.is_complementable %a
  %16 = layout.is_coalesced %a
  %17 = layout.is_nondegenerate %a
  %18 = layout.is_sorted %a
  %19 = layout.is_complement %a, %a
  %20 = layout.is_same_function %a, %a
  %row = layout.load %buffer, %a[%i, _] if %11 : memref<32xf32>, vector<8xf32>
  %one = layout.load %buffer, %a[%i] : memref<32xf32>
  layout.store %row, %buffer, %a[0, _] : memref<32xf32>, vector<8xf32>
  layout.store %one, %buffer, %a[1, %i] if %11 : memref<32xf32>
  return
}
