"builtin.module"() ({
  "func.func"() <{function_type = (index, memref<?xi8, strided<[?], offset: ?>>) -> (!layout.layout, !layout.layout, !layout.layout), sym_name = "directions"}> ({
  ^bb0(%arg16: index, %arg17: memref<?xi8, strided<[?], offset: ?>>):
    %40 = "layout.constant"() <{value = #layout.layout<S<1,0,1> o -3 + (4,2):(-2,1)>}> : () -> !layout.layout
    %41 = "layout.constant"() <{value = #layout.layout<(64,-1,0) + (16,8):(1@1,-2@0)>}> : () -> !layout.layout
    %42 = "layout.make"(%arg16, %arg16, %arg16, %arg16) <{offset = #layout.tuple<(?,-31)>, shape = #layout.tuple<(?,30)>, stride = #layout.tuple<(-?,signed ?)>}> : (index, index, index, index) -> !layout.layout
    %43 = "layout.make"(%arg16, %arg16, %arg16) <{offset = #layout.tuple<((?,-1),(0,-?))>, shape = #layout.tuple<(16,8)>, stride = #layout.tuple<(1 axis 0,-? axis 1)>}> : (index, index, index) -> !layout.layout
    %44 = "layout.from_memref"(%arg17) <{any_sign}> : (memref<?xi8, strided<[?], offset: ?>>) -> !layout.layout
    %45 = "layout.identity_layout"() <{shape = #layout.tuple<(4,(2,3))>}> : () -> !layout.layout
    %46:2 = "layout.apply_coord"(%45, %arg16) <{coordinate = #layout.tuple<?>}> : (!layout.layout, index) -> (index, index)
    %47 = "layout.inside"(%43, %arg16, %arg16) <{coordinate = #layout.tuple<(?,_)>, operandSegmentSizes = array<i32: 1, 1, 1>, shape = #layout.tuple<(?,8)>}> : (!layout.layout, index, index) -> i1
    %48 = "layout.row_major"() <{shape = #layout.tuple<(4,2)>}> : () -> !layout.layout
    %49 = "layout.load"(%arg17, %48, %arg16, %47) <{coordinate = #layout.tuple<(?,_)>, operandSegmentSizes = array<i32: 1, 1, 1, 1>}> : (memref<?xi8, strided<[?], offset: ?>>, !layout.layout, index, i1) -> vector<2xi4>
    "func.return"(%40, %41, %45) : (!layout.layout, !layout.layout, !layout.layout) -> ()
  }) : () -> ()
  "func.func"() <{function_type = (index) -> (!layout.layout, !layout.layout), sym_name = "everyday"}> ({
  ^bb0(%arg15: index):
    %20 = "layout.constant"() <{value = #layout.layout<(4,8):(10,1)>}> : () -> !layout.layout
    %21 = "layout.constant"() <{value = #layout.layout<(2,2):(2,1)>}> : () -> !layout.layout
    %22 = "layout.tile_to_shape"(%20) <{extend, order = #layout.tuple<(1,0)>, shape = #layout.tuple<(8,12)>}> : (!layout.layout) -> !layout.layout
    %23 = "layout.local_tile"(%20) <{coordinate = #layout.tuple<(1,0,1)>, extend, operandSegmentSizes = array<i32: 1, 0, 0>, projection = #layout.tuple<(1,_,1)>, tiler = [2, 3, 4]}> : (!layout.layout) -> !layout.layout
    %24 = "layout.local_partition"(%20, %21) <{extend, projection = #layout.tuple<(_,1)>, thread = #layout.tuple<0>}> : (!layout.layout, !layout.layout) -> !layout.layout
    %25 = "layout.left_inverse"(%20) <{extend}> : (!layout.layout) -> !layout.layout
    %26 = "layout.with_shape"(%20) <{extend, shape = #layout.tuple<(2,16)>}> : (!layout.layout) -> !layout.layout
    %27 = "layout.select"(%20) <{tuple = #layout.tuple<(1,1)>}> : (!layout.layout) -> !layout.layout
    %28 = "layout.take"(%20) <{begin = 0 : i64, end = 1 : i64}> : (!layout.layout) -> !layout.layout
    %29 = "layout.dice"(%20) <{tuple = #layout.tuple<(_,1)>}> : (!layout.layout) -> !layout.layout
    %30 = "layout.append"(%20, %21) : (!layout.layout, !layout.layout) -> !layout.layout
    %31 = "layout.prepend"(%20, %21) : (!layout.layout, !layout.layout) -> !layout.layout
    %32 = "layout.replace"(%20, %21) <{index = 0 : i64}> : (!layout.layout, !layout.layout) -> !layout.layout
    %33 = "layout.collapse_zeros"(%20) : (!layout.layout) -> !layout.layout
    %34 = "layout.make_layout_like"(%20) : (!layout.layout) -> !layout.layout
    %35 = "layout.max_common_vector"(%20, %21) : (!layout.layout, !layout.layout) -> index
    %36:2 = "layout.ceil_div"(%arg15, %arg15) <{divisor = #layout.tuple<(32,?)>, operandSegmentSizes = array<i32: 1, 1>, shape = #layout.tuple<(?,60)>}> : (index, index) -> (index, index)
    %37:2 = "layout.shape_div"() <{divisor = #layout.tuple<8>, operandSegmentSizes = array<i32: 0, 0>, shape = #layout.tuple<(4,6)>}> : () -> (index, index)
    %38:2 = "layout.product_each"(%arg15) <{shape = #layout.tuple<(?,(2,3))>}> : (index) -> (index, index)
    %39 = "layout.concat"(%22, %24, %25, %26, %27, %28, %29, %30, %31, %32, %33, %34) : (!layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout) -> !layout.layout
    "func.return"(%39, %23) : (!layout.layout, !layout.layout) -> ()
  }) : () -> ()
  "func.func"() <{function_type = (memref<4x8xf32, #layout.layout<(4,8):(1,4)>>, index) -> f32, sym_name = "views"}> ({
  ^bb0(%arg13: memref<4x8xf32, #layout.layout<(4,8):(1,4)>>, %arg14: index):
    %17 = "layout.constant"() <{value = #layout.layout<S<1,0,3> o (4,8):(8,1)>}> : () -> !layout.layout
    %18 = "layout.view"(%arg13, %17) : (memref<4x8xf32, #layout.layout<(4,8):(1,4)>>, !layout.layout) -> memref<4x8xf32>
    %19 = "memref.load"(%18, %arg14, %arg14) : (memref<4x8xf32>, index, index) -> f32
    "func.return"(%19) : (f32) -> ()
  }) : () -> ()
  "func.func"() <{function_type = (memref<?xf16>, index, index, f16, vector<4xf32>) -> (vector<4xf32>, vector<4xi1>, !layout.layout), sym_name = "fragments"}> ({
  ^bb0(%arg8: memref<?xf16>, %arg9: index, %arg10: index, %arg11: f16, %arg12: vector<4xf32>):
    %7 = "memref.alloc"() <{operandSegmentSizes = array<i32: 0, 0>}> : () -> memref<256xf16, 3>
    %8 = "layout.column_major"() <{shape = #layout.tuple<(1,1)>}> : () -> !layout.layout
    %9 = "layout.mma_a"(%8) <{atom = "m16n8k16_f16", operandSegmentSizes = array<i32: 1, 0>, tile = #layout.tuple<(16,16)>}> : (!layout.layout) -> !layout.layout
    %10 = "layout.mma_b"() <{atom = "m16n8k16_f16", operandSegmentSizes = array<i32: 0, 0>, static_warps = #layout.layout<(1,1):(0,0)>, tile = #layout.tuple<(8,16)>}> : () -> !layout.layout
    %11 = "layout.mma_c"() <{atom = "m16n8k16_f16", operandSegmentSizes = array<i32: 0, 0>}> : () -> !layout.layout
    %12 = "layout.copy_layout"() <{operandSegmentSizes = array<i32: 0, 0, 0>, static_threads = #layout.layout<32:1>, static_values = #layout.layout<8:1>, tile = #layout.tuple<256>}> : () -> !layout.layout
    "layout.copy"(%7, %12, %arg9, %arg8, %12, %arg9, %12, %arg9, %arg10) <{operandSegmentSizes = array<i32: 1, 1, 1, 1, 1, 1, 1, 1, 1, 0, 0>, place_coordinate = #layout.tuple<(?,_,0)>, shape = #layout.tuple<(?)>, source_coordinate = #layout.tuple<(?,_,0)>, target_coordinate = #layout.tuple<(?,_,0)>, zero_fill}> : (memref<256xf16, 3>, !layout.layout, index, memref<?xf16>, !layout.layout, index, !layout.layout, index, index) -> ()
    %13 = "layout.load_fragment"(%7, %9, %arg9) <{collective, coordinate = #layout.tuple<(?,_,_,_)>, operandSegmentSizes = array<i32: 1, 1, 1, 0, 0, 0, 0>}> : (memref<256xf16, 3>, !layout.layout, index) -> vector<8xf16>
    %14 = "layout.load_fragment"(%arg8, %10, %arg9, %10, %arg9, %arg10, %arg11) <{coordinate = #layout.tuple<(?,_,_,_)>, operandSegmentSizes = array<i32: 1, 1, 1, 1, 1, 1, 1>, place_coordinate = #layout.tuple<(?,_,_,_)>, shape = #layout.tuple<(?)>}> : (memref<?xf16>, !layout.layout, index, !layout.layout, index, index, f16) -> vector<4xf16>
    "layout.store_fragment"(%14, %arg8, %11, %arg9) <{coordinate = #layout.tuple<(?,_)>, operandSegmentSizes = array<i32: 1, 1, 1, 1, 0, 0, 0>}> : (vector<4xf16>, memref<?xf16>, !layout.layout, index) -> ()
    %15 = "layout.mma"(%13, %14, %arg12) <{atom = "m16n8k16_f16", operandSegmentSizes = array<i32: 1, 1, 1, 0, 0, 0, 0>}> : (vector<8xf16>, vector<4xf16>, vector<4xf32>) -> vector<4xf32>
    %16 = "layout.mask"(%11, %arg9, %arg10) <{operandSegmentSizes = array<i32: 1, 1, 1>, place_coordinate = #layout.tuple<(?,_)>, shape = #layout.tuple<(?)>}> : (!layout.layout, index, index) -> vector<4xi1>
    "func.return"(%15, %16, %12) : (vector<4xf32>, vector<4xi1>, !layout.layout) -> ()
  }) : () -> ()
  "func.func"() <{function_type = (memref<?xf16>, index) -> (!layout.tensor_map<f16, #layout.layout<S<3,3,3> o (64,64):(64,1)>>, !layout.layout), sym_name = "describe"}> ({
  ^bb0(%arg6: memref<?xf16>, %arg7: index):
    %4 = "layout.row_major"(%arg7) <{shape = #layout.tuple<(?,64)>}> : (index) -> !layout.layout
    %5 = "layout.tensor_map"(%arg6, %4) : (memref<?xf16>, !layout.layout) -> !layout.tensor_map<f16, #layout.layout<S<3,3,3> o (64,64):(64,1)>>
    %6 = "layout.shared_layout"() <{element = f16, mn_major, swizzle = 64 : i64, tile = #layout.tuple<(64,16)>}> : () -> !layout.layout
    "func.return"(%5, %6) : (!layout.tensor_map<f16, #layout.layout<S<3,3,3> o (64,64):(64,1)>>, !layout.layout) -> ()
  }) : () -> ()
  "gpu.module"() <{sym_name = "kernels"}> ({
    "func.func"() <{function_type = (!layout.tensor_map<f16, #layout.layout<S<3,3,3> o (64,64):(64,1)>>, memref<4096xf16, 3>, !nvgpu.mbarrier.group<memorySpace = 3 : i64>, index, !layout.layout, vector<32xf32>) -> (index, vector<32xf32>), sym_name = "tiles"}> ({
    ^bb0(%arg0: !layout.tensor_map<f16, #layout.layout<S<3,3,3> o (64,64):(64,1)>>, %arg1: memref<4096xf16, 3>, %arg2: !nvgpu.mbarrier.group<memorySpace = 3 : i64>, %arg3: index, %arg4: !layout.layout, %arg5: vector<32xf32>):
      %0 = "layout.shared_layout"() <{element = f16, tile = #layout.tuple<(64,64)>}> : () -> !layout.layout
      %1 = "layout.identity_layout"() <{shape = #layout.tuple<(64,64)>}> : () -> !layout.layout
      %2 = "layout.copy"(%arg0, %1, %arg1, %0, %arg2, %arg3) <{async, operandSegmentSizes = array<i32: 1, 1, 0, 1, 1, 0, 0, 0, 0, 1, 1>, source_coordinate = #layout.tuple<(_,_)>, target_coordinate = #layout.tuple<(_,_)>}> : (!layout.tensor_map<f16, #layout.layout<S<3,3,3> o (64,64):(64,1)>>, !layout.layout, memref<4096xf16, 3>, !layout.layout, !nvgpu.mbarrier.group<memorySpace = 3 : i64>, index) -> index
      "layout.copy"(%arg1, %0, %arg0, %1) <{async, operandSegmentSizes = array<i32: 1, 1, 0, 1, 1, 0, 0, 0, 0, 0, 0>, source_coordinate = #layout.tuple<(_,_)>, target_coordinate = #layout.tuple<(_,_)>}> : (memref<4096xf16, 3>, !layout.layout, !layout.tensor_map<f16, #layout.layout<S<3,3,3> o (64,64):(64,1)>>, !layout.layout) -> ()
      %3 = "layout.mma"(%arg1, %arg1, %arg5, %arg4, %arg3, %arg4, %arg3) <{a_coordinate = #layout.tuple<(?,_,_,_)>, atom = "m64n64k16_f16", b_coordinate = #layout.tuple<(?,_,_,0)>, operandSegmentSizes = array<i32: 1, 1, 1, 1, 1, 1, 1>}> : (memref<4096xf16, 3>, memref<4096xf16, 3>, vector<32xf32>, !layout.layout, index, !layout.layout, index) -> vector<32xf32>
      "func.return"(%2, %3) : (index, vector<32xf32>) -> ()
    }) : () -> ()
  }) : () -> ()
}) : () -> ()

