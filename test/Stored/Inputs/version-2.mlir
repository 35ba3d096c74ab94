// What version 2 adds. This file must never change.

func.func @directions(%n: index, %view: memref<?xi8, strided<[?], offset: ?>>)
    -> (!layout.layout, !layout.layout, !layout.layout) {
  %a = layout.constant #layout.layout<S<1,0,1> o -3 + (4,2):(-2,1)>
  %b = layout.constant #layout.layout<(64,-1,0) + (16,8):(1@1,-2@0)>
  %c = layout.make %n + -31 + (%n, 30):(-%n, signed %n)
  %d = layout.make (%n, -1) + (0, -%n) + (16, 8):(1 axis 0, -%n axis 1)
  %e = layout.from_memref %view signed : memref<?xi8, strided<[?], offset: ?>>
  %f = layout.identity_layout (4, (2, 3))
  %x:2 = layout.apply_coord %f[%n]
  %p = layout.inside %d[%n, _] < (%n, 8)
  %pairs = layout.row_major (4, 2)
  %v = layout.load %view, %pairs[%n, _] if %p : memref<?xi8, strided<[?], offset: ?>>, vector<2xi4>
  return %a, %b, %f : !layout.layout, !layout.layout, !layout.layout
}

func.func @everyday(%n: index) -> (!layout.layout, !layout.layout) {
  %a = layout.constant #layout.layout<(4,8):(10,1)>
  %t = layout.constant #layout.layout<(2,2):(2,1)>
  %0 = layout.tile_to_shape %a, (8, 12), (1, 0) extend
  %1 = layout.local_tile %a, [2, 3, 4], [1, 0, 1], (1, _, 1) extend
  %2 = layout.local_partition %a, %t, 0, (_, 1) extend
  %3 = layout.left_inverse %a extend
  %4 = layout.with_shape %a, (2, 16) extend
  %5 = layout.select %a, (1, 1)
  %6 = layout.take %a, 0, 1
  %7 = layout.dice %a, (_, 1)
  %8 = layout.append %a, %t
  %9 = layout.prepend %a, %t
  %10 = layout.replace %a, 0, %t
  %11 = layout.collapse_zeros %a
  %12 = layout.make_layout_like %a
  %x = layout.max_common_vector %a, %t
  %y:2 = layout.ceil_div (%n, 60), (32, %n)
  %z:2 = layout.shape_div (4, 6), 8
  %w:2 = layout.product_each (%n, (2, 3))
  %all = layout.concat %0, %2, %3, %4, %5, %6, %7, %8, %9, %10, %11, %12
  return %all, %1 : !layout.layout, !layout.layout
}

func.func @views(%buffer: memref<4x8xf32, #layout.layout<(4,8):(1,4)>>, %i: index) -> f32 {
  %a = layout.constant #layout.layout<S<1,0,3> o (4,8):(8,1)>
  %view = layout.view %buffer, %a : memref<4x8xf32, #layout.layout<(4,8):(1,4)>> to memref<4x8xf32>
  %x = memref.load %view[%i, %i] : memref<4x8xf32>
  return %x : f32
}

func.func @fragments(%global: memref<?xf16>, %t: index, %n: index,
                     %fill: f16, %c: vector<4xf32>) -> (vector<4xf32>, vector<4xi1>, !layout.layout) {
  %shared = memref.alloc() : memref<256xf16, 3>
  %warps = layout.column_major (1, 1)
  %left = layout.mma_a m16n8k16_f16, %warps, (16, 16)
  %right = layout.mma_b m16n8k16_f16, (1,1):(0,0), (8, 16)
  %sums = layout.mma_c m16n8k16_f16
  %owners = layout.copy_layout 32:1, 8:1, 256
  layout.copy %shared, %owners[%t, _, 0] to %global, %owners[%t, _, 0]
      inside %owners[%t, _, 0] < (%n) zero_fill : memref<256xf16, 3>, memref<?xf16>
  %a = layout.load_fragment %shared, %left[%t, _, _, _] collective : memref<256xf16, 3>, vector<8xf16>
  %b = layout.load_fragment %global, %right[%t, _, _, _] inside %right[%t, _, _, _] < (%n) fill %fill
      : memref<?xf16>, vector<4xf16>
  layout.store_fragment %b, %global, %sums[%t, _] : memref<?xf16>, vector<4xf16>
  %d = layout.mma m16n8k16_f16 %a, %b, %c : vector<8xf16>, vector<4xf16>, vector<4xf32>
  %mask = layout.mask %sums[%t, _] < (%n) : vector<4xi1>
  return %d, %mask, %owners : vector<4xf32>, vector<4xi1>, !layout.layout
}

!map = !layout.tensor_map<f16, #layout.layout<S<3,3,3> o (64,64):(64,1)>>
!barrier = !nvgpu.mbarrier.group<memorySpace = 3>
func.func @describe(%global: memref<?xf16>, %n: index) -> (!map, !layout.layout) {
  %matrix = layout.row_major (%n, 64)
  %map = layout.tensor_map %global, %matrix : memref<?xf16> -> !map
  %tile = layout.shared_layout f16, mn_major, (64, 16) swizzle 64
  return %map, %tile : !map, !layout.layout
}

gpu.module @kernels {
  func.func @tiles(%map: !map, %shared: memref<4096xf16, 3>, %barrier: !barrier, %t: index,
                   %owners: !layout.layout, %c: vector<32xf32>) -> (index, vector<32xf32>) {
    %tile = layout.shared_layout f16, k_major, (64, 64)
    %places = layout.identity_layout (64, 64)
    %bytes = layout.copy %map, %places[_, _] to %shared, %tile[_, _] async barrier %barrier[%t]
        : !map, memref<4096xf16, 3>, !barrier
    layout.copy %shared, %tile[_, _] to %map, %places[_, _] async : memref<4096xf16, 3>, !map
    %d = layout.mma m64n64k16_f16 %shared by %owners[%t, _, _, _], %shared by %owners[%t, _, _, 0], %c
        : memref<4096xf16, 3>, memref<4096xf16, 3>, vector<32xf32>
    return %bytes, %d : index, vector<32xf32>
  }
}
