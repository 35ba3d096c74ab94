"builtin.module"() ({
  "func.func"() <{function_type = (index, memref<?xi8, strided<[?], offset: ?>>) -> (!layout.layout, !layout.layout, !layout.layout), sym_name = "directions"}> ({
  ^bb0(%arg3: index, %arg4: memref<?xi8, strided<[?], offset: ?>>):
    %23 = "layout.constant"() <{value = #layout.layout<S<1,0,1> o -3 + (4,2):(-2,1)>}> : () -> !layout.layout
    %24 = "layout.constant"() <{value = #layout.layout<(64,-1,0) + (16,8):(1@1,-2@0)>}> : () -> !layout.layout
    %25 = "layout.make"(%arg3, %arg3, %arg3, %arg3) <{offset = #layout.tuple<(?,-31)>, shape = #layout.tuple<(?,30)>, stride = #layout.tuple<(-?,signed ?)>}> : (index, index, index, index) -> !layout.layout
    %26 = "layout.make"(%arg3, %arg3, %arg3) <{offset = #layout.tuple<((?,-1),(0,-?))>, shape = #layout.tuple<(16,8)>, stride = #layout.tuple<(1 axis 0,-? axis 1)>}> : (index, index, index) -> !layout.layout
    %27 = "layout.from_memref"(%arg4) <{any_sign}> : (memref<?xi8, strided<[?], offset: ?>>) -> !layout.layout
    %28 = "layout.identity_layout"() <{shape = #layout.tuple<(4,(2,3))>}> : () -> !layout.layout
    %29:2 = "layout.apply_coord"(%28, %arg3) <{coordinate = #layout.tuple<?>}> : (!layout.layout, index) -> (index, index)
    %30 = "layout.inside"(%26, %arg3, %arg3) <{coordinate = #layout.tuple<(?,_)>, operandSegmentSizes = array<i32: 1, 1, 1>, shape = #layout.tuple<(?,8)>}> : (!layout.layout, index, index) -> i1
    %31 = "layout.row_major"() <{shape = #layout.tuple<(4,2)>}> : () -> !layout.layout
    %32 = "layout.load"(%arg4, %31, %arg3, %30) <{coordinate = #layout.tuple<(?,_)>, operandSegmentSizes = array<i32: 1, 1, 1, 1>}> : (memref<?xi8, strided<[?], offset: ?>>, !layout.layout, index, i1) -> vector<2xi4>
    "func.return"(%23, %24, %28) : (!layout.layout, !layout.layout, !layout.layout) -> ()
  }) : () -> ()
  "func.func"() <{function_type = (index) -> (!layout.layout, !layout.layout), sym_name = "everyday"}> ({
  ^bb0(%arg2: index):
    %3 = "layout.constant"() <{value = #layout.layout<(4,8):(10,1)>}> : () -> !layout.layout
    %4 = "layout.constant"() <{value = #layout.layout<(2,2):(2,1)>}> : () -> !layout.layout
    %5 = "layout.tile_to_shape"(%3) <{extend, order = #layout.tuple<(1,0)>, shape = #layout.tuple<(8,12)>}> : (!layout.layout) -> !layout.layout
    %6 = "layout.local_tile"(%3) <{coordinate = #layout.tuple<(1,0,1)>, extend, operandSegmentSizes = array<i32: 1, 0, 0>, projection = #layout.tuple<(1,_,1)>, tiler = [2, 3, 4]}> : (!layout.layout) -> !layout.layout
    %7 = "layout.local_partition"(%3, %4) <{extend, projection = #layout.tuple<(_,1)>, thread = #layout.tuple<0>}> : (!layout.layout, !layout.layout) -> !layout.layout
    %8 = "layout.left_inverse"(%3) <{extend}> : (!layout.layout) -> !layout.layout
    %9 = "layout.with_shape"(%3) <{extend, shape = #layout.tuple<(2,16)>}> : (!layout.layout) -> !layout.layout
    %10 = "layout.select"(%3) <{tuple = #layout.tuple<(1,1)>}> : (!layout.layout) -> !layout.layout
    %11 = "layout.take"(%3) <{begin = 0 : i64, end = 1 : i64}> : (!layout.layout) -> !layout.layout
    %12 = "layout.dice"(%3) <{tuple = #layout.tuple<(_,1)>}> : (!layout.layout) -> !layout.layout
    %13 = "layout.append"(%3, %4) : (!layout.layout, !layout.layout) -> !layout.layout
    %14 = "layout.prepend"(%3, %4) : (!layout.layout, !layout.layout) -> !layout.layout
    %15 = "layout.replace"(%3, %4) <{index = 0 : i64}> : (!layout.layout, !layout.layout) -> !layout.layout
    %16 = "layout.collapse_zeros"(%3) : (!layout.layout) -> !layout.layout
    %17 = "layout.make_layout_like"(%3) : (!layout.layout) -> !layout.layout
    %18 = "layout.max_common_vector"(%3, %4) : (!layout.layout, !layout.layout) -> index
    %19:2 = "layout.ceil_div"(%arg2, %arg2) <{divisor = #layout.tuple<(32,?)>, operandSegmentSizes = array<i32: 1, 1>, shape = #layout.tuple<(?,60)>}> : (index, index) -> (index, index)
    %20:2 = "layout.shape_div"() <{divisor = #layout.tuple<8>, operandSegmentSizes = array<i32: 0, 0>, shape = #layout.tuple<(4,6)>}> : () -> (index, index)
    %21:2 = "layout.product_each"(%arg2) <{shape = #layout.tuple<(?,(2,3))>}> : (index) -> (index, index)
    %22 = "layout.concat"(%5, %7, %8, %9, %10, %11, %12, %13, %14, %15, %16, %17) : (!layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout) -> !layout.layout
    "func.return"(%22, %6) : (!layout.layout, !layout.layout) -> ()
  }) : () -> ()
  "func.func"() <{function_type = (memref<4x8xf32, #layout.layout<(4,8):(1,4)>>, index) -> f32, sym_name = "views"}> ({
  ^bb0(%arg0: memref<4x8xf32, #layout.layout<(4,8):(1,4)>>, %arg1: index):
    %0 = "layout.constant"() <{value = #layout.layout<S<1,0,3> o (4,8):(8,1)>}> : () -> !layout.layout
    %1 = "layout.view"(%arg0, %0) : (memref<4x8xf32, #layout.layout<(4,8):(1,4)>>, !layout.layout) -> memref<4x8xf32>
    %2 = "memref.load"(%1, %arg1, %arg1) : (memref<4x8xf32>, index, index) -> f32
    "func.return"(%2) : (f32) -> ()
  }) : () -> ()
}) : () -> ()

