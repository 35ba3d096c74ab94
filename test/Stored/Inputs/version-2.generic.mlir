"builtin.module"() ({
  "func.func"() <{function_type = (index, memref<?xi8, strided<[?], offset: ?>>) -> (!layout.layout, !layout.layout, !layout.layout), sym_name = "directions"}> ({
  ^bb0(%arg1: index, %arg2: memref<?xi8, strided<[?], offset: ?>>):
    %20 = "layout.constant"() <{value = #layout.layout<S<1,0,1> o -3 + (4,2):(-2,1)>}> : () -> !layout.layout
    %21 = "layout.constant"() <{value = #layout.layout<(64,-1,0) + (16,8):(1@1,-2@0)>}> : () -> !layout.layout
    %22 = "layout.make"(%arg1, %arg1, %arg1, %arg1) <{offset = #layout.tuple<(?,-31)>, shape = #layout.tuple<(?,30)>, stride = #layout.tuple<(-?,signed ?)>}> : (index, index, index, index) -> !layout.layout
    %23 = "layout.make"(%arg1, %arg1, %arg1) <{offset = #layout.tuple<((?,-1),(0,-?))>, shape = #layout.tuple<(16,8)>, stride = #layout.tuple<(1 axis 0,-? axis 1)>}> : (index, index, index) -> !layout.layout
    %24 = "layout.from_memref"(%arg2) <{any_sign}> : (memref<?xi8, strided<[?], offset: ?>>) -> !layout.layout
    %25 = "layout.identity_layout"() <{shape = #layout.tuple<(4,(2,3))>}> : () -> !layout.layout
    %26:2 = "layout.apply_coord"(%25, %arg1) <{coordinate = #layout.tuple<?>}> : (!layout.layout, index) -> (index, index)
    %27 = "layout.inside"(%23, %arg1, %arg1) <{coordinate = #layout.tuple<(?,_)>, operandSegmentSizes = array<i32: 1, 1, 1>, shape = #layout.tuple<(?,8)>}> : (!layout.layout, index, index) -> i1
    %28 = "layout.row_major"() <{shape = #layout.tuple<(4,2)>}> : () -> !layout.layout
    %29 = "layout.load"(%arg2, %28, %arg1, %27) <{coordinate = #layout.tuple<(?,_)>, operandSegmentSizes = array<i32: 1, 1, 1, 1>}> : (memref<?xi8, strided<[?], offset: ?>>, !layout.layout, index, i1) -> vector<2xi4>
    "func.return"(%20, %21, %25) : (!layout.layout, !layout.layout, !layout.layout) -> ()
  }) : () -> ()
  "func.func"() <{function_type = (index) -> (!layout.layout, !layout.layout), sym_name = "everyday"}> ({
  ^bb0(%arg0: index):
    %0 = "layout.constant"() <{value = #layout.layout<(4,8):(10,1)>}> : () -> !layout.layout
    %1 = "layout.constant"() <{value = #layout.layout<(2,2):(2,1)>}> : () -> !layout.layout
    %2 = "layout.tile_to_shape"(%0) <{extend, order = #layout.tuple<(1,0)>, shape = #layout.tuple<(8,12)>}> : (!layout.layout) -> !layout.layout
    %3 = "layout.local_tile"(%0) <{coordinate = #layout.tuple<(1,0,1)>, extend, operandSegmentSizes = array<i32: 1, 0, 0>, projection = #layout.tuple<(1,_,1)>, tiler = [2, 3, 4]}> : (!layout.layout) -> !layout.layout
    %4 = "layout.local_partition"(%0, %1) <{extend, projection = #layout.tuple<(_,1)>, thread = #layout.tuple<0>}> : (!layout.layout, !layout.layout) -> !layout.layout
    %5 = "layout.left_inverse"(%0) <{extend}> : (!layout.layout) -> !layout.layout
    %6 = "layout.with_shape"(%0) <{extend, shape = #layout.tuple<(2,16)>}> : (!layout.layout) -> !layout.layout
    %7 = "layout.select"(%0) <{tuple = #layout.tuple<(1,1)>}> : (!layout.layout) -> !layout.layout
    %8 = "layout.take"(%0) <{begin = 0 : i64, end = 1 : i64}> : (!layout.layout) -> !layout.layout
    %9 = "layout.dice"(%0) <{tuple = #layout.tuple<(_,1)>}> : (!layout.layout) -> !layout.layout
    %10 = "layout.append"(%0, %1) : (!layout.layout, !layout.layout) -> !layout.layout
    %11 = "layout.prepend"(%0, %1) : (!layout.layout, !layout.layout) -> !layout.layout
    %12 = "layout.replace"(%0, %1) <{index = 0 : i64}> : (!layout.layout, !layout.layout) -> !layout.layout
    %13 = "layout.collapse_zeros"(%0) : (!layout.layout) -> !layout.layout
    %14 = "layout.make_layout_like"(%0) : (!layout.layout) -> !layout.layout
    %15 = "layout.max_common_vector"(%0, %1) : (!layout.layout, !layout.layout) -> index
    %16:2 = "layout.ceil_div"(%arg0, %arg0) <{divisor = #layout.tuple<(32,?)>, operandSegmentSizes = array<i32: 1, 1>, shape = #layout.tuple<(?,60)>}> : (index, index) -> (index, index)
    %17:2 = "layout.shape_div"() <{divisor = #layout.tuple<8>, operandSegmentSizes = array<i32: 0, 0>, shape = #layout.tuple<(4,6)>}> : () -> (index, index)
    %18:2 = "layout.product_each"(%arg0) <{shape = #layout.tuple<(?,(2,3))>}> : (index) -> (index, index)
    %19 = "layout.concat"(%2, %4, %5, %6, %7, %8, %9, %10, %11, %12, %13, %14) : (!layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout) -> !layout.layout
    "func.return"(%19, %3) : (!layout.layout, !layout.layout) -> ()
  }) : () -> ()
}) : () -> ()

