!tile = memref<4096xf16, #gpu.address_space<workgroup>>
!acc = vector<32xf32>

func.func @grid_modes(%n: index) -> (!layout.layout, !layout.layout, !layout.layout, !layout.layout) {
  %a = layout.row_major (_, %n, 64)
  %b = layout.column_major (8, _)
  %c = layout.ordered (4, 8, _), (1, 0, 2)
  %d = layout.identity_layout (_, 64)
  return %a, %b, %c, %d : !layout.layout, !layout.layout, !layout.layout, !layout.layout
}

func.func @atoms() -> (!layout.layout, !layout.layout) {
  %a = layout.mma_a m16n8k16_f16, (2,2,1):(1,2,0), (64, 32) permute [(4,4,2):(1,8,4), 16]
  %b = layout.mma_b SM80_8x8x16_S32S8U8S32_TN
  return %a, %b : !layout.layout, !layout.layout
}

func.func @accesses(%halves: memref<?xf16>, %words: memref<?xi32>, %staged: !tile, %table: memref<?xi32>,
    %matrix: !layout.layout, %coords: !layout.layout, %to: !layout.layout, %t: index) -> vector<32xi4> {
  %x = layout.load_fragment %halves, %matrix at %coords[%t, _] : memref<?xf16>, vector<32xf16>
  layout.store_fragment %x, %halves, %matrix at %coords[%t, _] atomic add : memref<?xf16>, vector<32xf16>
  layout.copy %halves, %matrix at %coords[%t, _] to %halves, %to at %coords[%t, _] : memref<?xf16>, memref<?xf16>
  layout.copy %halves, %matrix at %coords[%t, _] rows(%table : memref<?xi32>, page 16)
      to %staged, %to[%t, _] async zero_fill : memref<?xf16>, !tile
  %packed = layout.load_fragment %words, %to[%t, _] : memref<?xi32>, vector<32xi4>
  return %packed : vector<32xi4>
}

func.func @exchanges(%staged: !tile, %acc: !acc, %a: !layout.layout, %b: !layout.layout, %t: index) -> !acc {
  %tv = layout.mma_c m64n64k32_s8, 1:0, (64, 64)
  %pending = layout.mma m64n64k16_f16 %staged by %a[%t, _, _, _], %staged by %b[%t, _, _, _], %acc async
      : !tile, !tile, !acc
  %next = layout.mma m64n64k16_f16 %staged by %a[%t, _, _, _], %staged by %b[%t, _, _, _], %acc async
      : !tile, !tile, !acc
  %x = layout.wait %pending leaving 1 : !acc
  %y = layout.wait %next : !acc
  %most = layout.reduce <maxnumf> %x from %tv[%t, _, _, _] onto %b : !acc
  %moved = layout.convert %most from %tv[%t, _, _, _] to %a[%t, _, 0] : !acc to !acc
  return %moved : !acc
}
