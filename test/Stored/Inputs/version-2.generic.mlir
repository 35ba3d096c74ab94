"builtin.module"() ({
  "func.func"() <{function_type = (index, memref<?xi8, strided<[?], offset: ?>>) -> (!layout.layout, !layout.layout, !layout.layout), sym_name = "directions"}> ({
  ^bb0(%arg8: index, %arg9: memref<?xi8, strided<[?], offset: ?>>):
    %33 = "layout.constant"() <{value = #layout.layout<S<1,0,1> o -3 + (4,2):(-2,1)>}> : () -> !layout.layout
    %34 = "layout.constant"() <{value = #layout.layout<(64,-1,0) + (16,8):(1@1,-2@0)>}> : () -> !layout.layout
    %35 = "layout.make"(%arg8, %arg8, %arg8, %arg8) <{offset = #layout.tuple<(?,-31)>, shape = #layout.tuple<(?,30)>, stride = #layout.tuple<(-?,signed ?)>}> : (index, index, index, index) -> !layout.layout
    %36 = "layout.make"(%arg8, %arg8, %arg8) <{offset = #layout.tuple<((?,-1),(0,-?))>, shape = #layout.tuple<(16,8)>, stride = #layout.tuple<(1 axis 0,-? axis 1)>}> : (index, index, index) -> !layout.layout
    %37 = "layout.from_memref"(%arg9) <{any_sign}> : (memref<?xi8, strided<[?], offset: ?>>) -> !layout.layout
    %38 = "layout.identity_layout"() <{shape = #layout.tuple<(4,(2,3))>}> : () -> !layout.layout
    %39:2 = "layout.apply_coord"(%38, %arg8) <{coordinate = #layout.tuple<?>}> : (!layout.layout, index) -> (index, index)
    %40 = "layout.inside"(%36, %arg8, %arg8) <{coordinate = #layout.tuple<(?,_)>, operandSegmentSizes = array<i32: 1, 1, 1>, shape = #layout.tuple<(?,8)>}> : (!layout.layout, index, index) -> i1
    %41 = "layout.row_major"() <{shape = #layout.tuple<(4,2)>}> : () -> !layout.layout
    %42 = "layout.load"(%arg9, %41, %arg8, %40) <{coordinate = #layout.tuple<(?,_)>, operandSegmentSizes = array<i32: 1, 1, 1, 1>}> : (memref<?xi8, strided<[?], offset: ?>>, !layout.layout, index, i1) -> vector<2xi4>
    "func.return"(%33, %34, %38) : (!layout.layout, !layout.layout, !layout.layout) -> ()
  }) : () -> ()
  "func.func"() <{function_type = (index) -> (!layout.layout, !layout.layout), sym_name = "everyday"}> ({
  ^bb0(%arg7: index):
    %13 = "layout.constant"() <{value = #layout.layout<(4,8):(10,1)>}> : () -> !layout.layout
    %14 = "layout.constant"() <{value = #layout.layout<(2,2):(2,1)>}> : () -> !layout.layout
    %15 = "layout.tile_to_shape"(%13) <{extend, order = #layout.tuple<(1,0)>, shape = #layout.tuple<(8,12)>}> : (!layout.layout) -> !layout.layout
    %16 = "layout.local_tile"(%13) <{coordinate = #layout.tuple<(1,0,1)>, extend, operandSegmentSizes = array<i32: 1, 0, 0>, projection = #layout.tuple<(1,_,1)>, tiler = [2, 3, 4]}> : (!layout.layout) -> !layout.layout
    %17 = "layout.local_partition"(%13, %14) <{extend, projection = #layout.tuple<(_,1)>, thread = #layout.tuple<0>}> : (!layout.layout, !layout.layout) -> !layout.layout
    %18 = "layout.left_inverse"(%13) <{extend}> : (!layout.layout) -> !layout.layout
    %19 = "layout.with_shape"(%13) <{extend, shape = #layout.tuple<(2,16)>}> : (!layout.layout) -> !layout.layout
    %20 = "layout.select"(%13) <{tuple = #layout.tuple<(1,1)>}> : (!layout.layout) -> !layout.layout
    %21 = "layout.take"(%13) <{begin = 0 : i64, end = 1 : i64}> : (!layout.layout) -> !layout.layout
    %22 = "layout.dice"(%13) <{tuple = #layout.tuple<(_,1)>}> : (!layout.layout) -> !layout.layout
    %23 = "layout.append"(%13, %14) : (!layout.layout, !layout.layout) -> !layout.layout
    %24 = "layout.prepend"(%13, %14) : (!layout.layout, !layout.layout) -> !layout.layout
    %25 = "layout.replace"(%13, %14) <{index = 0 : i64}> : (!layout.layout, !layout.layout) -> !layout.layout
    %26 = "layout.collapse_zeros"(%13) : (!layout.layout) -> !layout.layout
    %27 = "layout.make_layout_like"(%13) : (!layout.layout) -> !layout.layout
    %28 = "layout.max_common_vector"(%13, %14) : (!layout.layout, !layout.layout) -> index
    %29:2 = "layout.ceil_div"(%arg7, %arg7) <{divisor = #layout.tuple<(32,?)>, operandSegmentSizes = array<i32: 1, 1>, shape = #layout.tuple<(?,60)>}> : (index, index) -> (index, index)
    %30:2 = "layout.shape_div"() <{divisor = #layout.tuple<8>, operandSegmentSizes = array<i32: 0, 0>, shape = #layout.tuple<(4,6)>}> : () -> (index, index)
    %31:2 = "layout.product_each"(%arg7) <{shape = #layout.tuple<(?,(2,3))>}> : (index) -> (index, index)
    %32 = "layout.concat"(%15, %17, %18, %19, %20, %21, %22, %23, %24, %25, %26, %27) : (!layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout) -> !layout.layout
    "func.return"(%32, %16) : (!layout.layout, !layout.layout) -> ()
  }) : () -> ()
  "func.func"() <{function_type = (memref<4x8xf32, #layout.layout<(4,8):(1,4)>>, index) -> f32, sym_name = "views"}> ({
  ^bb0(%arg5: memref<4x8xf32, #layout.layout<(4,8):(1,4)>>, %arg6: index):
    %10 = "layout.constant"() <{value = #layout.layout<S<1,0,3> o (4,8):(8,1)>}> : () -> !layout.layout
    %11 = "layout.view"(%arg5, %10) : (memref<4x8xf32, #layout.layout<(4,8):(1,4)>>, !layout.layout) -> memref<4x8xf32>
    %12 = "memref.load"(%11, %arg6, %arg6) : (memref<4x8xf32>, index, index) -> f32
    "func.return"(%12) : (f32) -> ()
  }) : () -> ()
  "func.func"() <{function_type = (memref<?xf16>, index, index, f16, vector<4xf32>) -> (vector<4xf32>, vector<4xi1>, !layout.layout), sym_name = "fragments"}> ({
  ^bb0(%arg0: memref<?xf16>, %arg1: index, %arg2: index, %arg3: f16, %arg4: vector<4xf32>):
    %0 = "memref.alloc"() <{operandSegmentSizes = array<i32: 0, 0>}> : () -> memref<256xf16, 3>
    %1 = "layout.column_major"() <{shape = #layout.tuple<(1,1)>}> : () -> !layout.layout
    %2 = "layout.mma_a"(%1) <{atom = "m16n8k16_f16", operandSegmentSizes = array<i32: 1, 0>, tile = #layout.tuple<(16,16)>}> : (!layout.layout) -> !layout.layout
    %3 = "layout.mma_b"() <{atom = "m16n8k16_f16", operandSegmentSizes = array<i32: 0, 0>, static_warps = #layout.layout<(1,1):(0,0)>, tile = #layout.tuple<(8,16)>}> : () -> !layout.layout
    %4 = "layout.mma_c"() <{atom = "m16n8k16_f16", operandSegmentSizes = array<i32: 0, 0>}> : () -> !layout.layout
    %5 = "layout.copy_layout"() <{operandSegmentSizes = array<i32: 0, 0, 0>, static_threads = #layout.layout<32:1>, static_values = #layout.layout<8:1>, tile = #layout.tuple<256>}> : () -> !layout.layout
    "layout.copy"(%0, %5, %arg1, %arg0, %5, %arg1, %5, %arg1, %arg2) <{operandSegmentSizes = array<i32: 1, 1, 1, 1, 1, 1, 1, 1, 1>, place_coordinate = #layout.tuple<(?,_,0)>, shape = #layout.tuple<(?)>, source_coordinate = #layout.tuple<(?,_,0)>, target_coordinate = #layout.tuple<(?,_,0)>, zero_fill}> : (memref<256xf16, 3>, !layout.layout, index, memref<?xf16>, !layout.layout, index, !layout.layout, index, index) -> ()
    %6 = "layout.load_fragment"(%0, %2, %arg1) <{collective, coordinate = #layout.tuple<(?,_,_,_)>, operandSegmentSizes = array<i32: 1, 1, 1, 0, 0, 0, 0>}> : (memref<256xf16, 3>, !layout.layout, index) -> vector<8xf16>
    %7 = "layout.load_fragment"(%arg0, %3, %arg1, %3, %arg1, %arg2, %arg3) <{coordinate = #layout.tuple<(?,_,_,_)>, operandSegmentSizes = array<i32: 1, 1, 1, 1, 1, 1, 1>, place_coordinate = #layout.tuple<(?,_,_,_)>, shape = #layout.tuple<(?)>}> : (memref<?xf16>, !layout.layout, index, !layout.layout, index, index, f16) -> vector<4xf16>
    "layout.store_fragment"(%7, %arg0, %4, %arg1) <{coordinate = #layout.tuple<(?,_)>, operandSegmentSizes = array<i32: 1, 1, 1, 1, 0, 0, 0>}> : (vector<4xf16>, memref<?xf16>, !layout.layout, index) -> ()
    %8 = "layout.mma"(%6, %7, %arg4) <{atom = "m16n8k16_f16"}> : (vector<8xf16>, vector<4xf16>, vector<4xf32>) -> vector<4xf32>
    %9 = "layout.mask"(%4, %arg1, %arg2) <{operandSegmentSizes = array<i32: 1, 1, 1>, place_coordinate = #layout.tuple<(?,_)>, shape = #layout.tuple<(?)>}> : (!layout.layout, index, index) -> vector<4xi1>
    "func.return"(%8, %9, %5) : (vector<4xf32>, vector<4xi1>, !layout.layout) -> ()
  }) : () -> ()
}) : () -> ()

