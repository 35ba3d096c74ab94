"builtin.module"() ({
  "func.func"() <{function_type = (index, memref<?x4xf32, strided<[8, 1], offset: ?>>) -> (!layout.layout, !layout.layout, !layout.layout, !layout.layout), sym_name = "values"}> ({
  ^bb0(%arg3: index, %arg4: memref<?x4xf32, strided<[8, 1], offset: ?>>):
    %77 = "layout.assume"(%arg3) <{divisible_by = 4 : i64, max = 1024 : i64, min = 4 : i64}> : (index) -> index
    %78 = "layout.constant"() <{value = #layout.layout<S<2,0,-2> o 16 + ((2,2),(),4):((1,8),(),2)>}> : () -> !layout.layout
    %79 = "layout.make"(%77, %77, %77) <{offset = #layout.tuple<?>, shape = #layout.tuple<(?,(8,2))>, stride = #layout.tuple<(1,(?,0))>, swizzle = array<i64: 3, 3, 3>}> : (index, index, index) -> !layout.layout
    %80 = "layout.make"(%77, %arg3) <{runs = array<i8: 1, 2>, shape = #layout.tuple<(?,2)>, stride = #layout.tuple<(1,?)>, unchecked}> : (index, index) -> !layout.layout
    %81 = "layout.from_memref"(%arg4) : (memref<?x4xf32, strided<[8, 1], offset: ?>>) -> !layout.layout
    %82 = "layout.column_major"(%77) <{shape = #layout.tuple<(?,2)>}> : (index) -> !layout.layout
    %83 = "layout.row_major"() <{shape = #layout.tuple<(4,8)>}> : () -> !layout.layout
    %84 = "layout.ordered"() <{order = #layout.tuple<(1,2,0)>, shape = #layout.tuple<(4,8,2)>}> : () -> !layout.layout
    %85 = "layout.swizzle"(%83) <{swizzle = array<i64: 2, 0, 3>}> : (!layout.layout) -> !layout.layout
    "func.return"(%78, %84, %85, %79) : (!layout.layout, !layout.layout, !layout.layout, !layout.layout) -> ()
  }) : () -> ()
  "func.func"() <{function_type = () -> !layout.layout, sym_name = "rearranging"}> ({
    %64 = "layout.constant"() <{value = #layout.layout<((2,1),3,4):((12,5),0,1)>}> : () -> !layout.layout
    %65 = "layout.mode"(%64) <{index = 0 : i64}> : (!layout.layout) -> !layout.layout
    %66 = "layout.entry"(%64) <{index = 3 : i64}> : (!layout.layout) -> !layout.layout
    %67 = "layout.flatten"(%64) : (!layout.layout) -> !layout.layout
    %68 = "layout.squeeze"(%64) : (!layout.layout) -> !layout.layout
    %69 = "layout.filter_zeros"(%64) : (!layout.layout) -> !layout.layout
    %70 = "layout.sort"(%64) : (!layout.layout) -> !layout.layout
    %71 = "layout.restrict"(%64) <{tuple = #layout.tuple<(0,2)>}> : (!layout.layout) -> !layout.layout
    %72 = "layout.permute"(%64) <{tuple = #layout.tuple<(2,0,1)>}> : (!layout.layout) -> !layout.layout
    %73 = "layout.substitute"(%64) <{tuple = #layout.tuple<(_,(_,_))>}> : (!layout.layout) -> !layout.layout
    %74 = "layout.group"(%64) <{begin = 0 : i64, end = 2 : i64}> : (!layout.layout) -> !layout.layout
    %75 = "layout.slice"(%64) <{coordinate = #layout.tuple<((_,0),2,_)>}> : (!layout.layout) -> !layout.layout
    %76 = "layout.concat"(%65, %66, %67, %68, %69, %70, %71, %72, %73, %74, %75) : (!layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout) -> !layout.layout
    "func.return"(%76) : (!layout.layout) -> ()
  }) : () -> ()
  "func.func"() <{function_type = (index) -> (!layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout), sym_name = "algebra"}> ({
  ^bb0(%arg2: index):
    %36 = "layout.constant"() <{value = #layout.layout<(8,4):(4,1)>}> : () -> !layout.layout
    %37 = "layout.constant"() <{value = #layout.layout<(2,2):(1,4)>}> : () -> !layout.layout
    %38 = "layout.coalesce"(%36) : (!layout.layout) -> !layout.layout
    %39 = "layout.coalesce"(%36) <{over = #layout.tuple<(8,4)>}> : (!layout.layout) -> !layout.layout
    %40 = "layout.complement"(%37) : (!layout.layout) -> !layout.layout
    %41 = "layout.complement"(%37) <{extend, size = #layout.tuple<20>}> : (!layout.layout) -> !layout.layout
    %42 = "layout.compose"(%36, %37) <{tiler = [!layout.layout, unit]}> : (!layout.layout, !layout.layout) -> !layout.layout
    %43 = "layout.logical_divide"(%36, %37) : (!layout.layout, !layout.layout) -> !layout.layout
    %44 = "layout.zipped_divide"(%36) <{extend, tiler = [3, #layout.layout<2:2>]}> : (!layout.layout) -> !layout.layout
    %45 = "layout.tiled_divide"(%36) <{tiler = [[2], 2]}> : (!layout.layout) -> !layout.layout
    %46 = "layout.flat_divide"(%36) <{tiler = 4 : i64}> : (!layout.layout) -> !layout.layout
    %47 = "layout.concat"(%38, %39, %40, %41, %42, %43, %44, %45, %46) : (!layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout) -> !layout.layout
    %48 = "layout.logical_product"(%37, %37) : (!layout.layout, !layout.layout) -> !layout.layout
    %49 = "layout.zipped_product"(%37) <{tiler = [2, 3]}> : (!layout.layout) -> !layout.layout
    %50 = "layout.tiled_product"(%37) <{tiler = #layout.layout<(3,2):(2,1)>}> : (!layout.layout) -> !layout.layout
    %51 = "layout.flat_product"(%37, %37) : (!layout.layout, !layout.layout) -> !layout.layout
    %52 = "layout.blocked_product"(%37, %37) : (!layout.layout, !layout.layout) -> !layout.layout
    %53 = "layout.raked_product"(%37, %37) <{extend}> : (!layout.layout, !layout.layout) -> !layout.layout
    %54 = "layout.tile_to_shape"(%37) <{shape = #layout.tuple<(4,6)>}> : (!layout.layout) -> !layout.layout
    %55 = "layout.concat"(%48, %49, %50, %51, %52, %53, %54) : (!layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout) -> !layout.layout
    %56 = "layout.right_inverse"(%36) : (!layout.layout) -> !layout.layout
    %57 = "layout.left_inverse"(%37) : (!layout.layout) -> !layout.layout
    %58 = "layout.recast"(%36) <{from_bits = 16 : i64, to_bits = 32 : i64}> : (!layout.layout) -> !layout.layout
    %59 = "layout.concat"(%56, %57, %58) : (!layout.layout, !layout.layout, !layout.layout) -> !layout.layout
    %60 = "layout.local_tile"(%36) <{coordinate = #layout.tuple<(1,_)>, operandSegmentSizes = array<i32: 1, 0, 0>, tiler = [4, 2]}> : (!layout.layout) -> !layout.layout
    %61 = "layout.row_major"() <{shape = #layout.tuple<(2,2)>}> : () -> !layout.layout
    %62 = "layout.local_partition"(%36, %61) <{thread = #layout.tuple<3>}> : (!layout.layout, !layout.layout) -> !layout.layout
    %63 = "layout.logical_divide"(%36, %arg2) <{tiler = [index]}> : (!layout.layout, index) -> !layout.layout
    "func.return"(%47, %55, %59, %60, %62) : (!layout.layout, !layout.layout, !layout.layout, !layout.layout, !layout.layout) -> ()
  }) : () -> ()
  "func.func"() <{function_type = () -> (!layout.morphism, !layout.morphism, !layout.layout, i1), sym_name = "morphisms"}> ({
    %24 = "layout.constant"() <{value = #layout.layout<(6,6):(6,1)>}> : () -> !layout.layout
    %25 = "layout.constant"() <{value = #layout.morphism<(12,3,6)--(1,*,2)-->((12,6),5)>}> : () -> !layout.morphism
    %26 = "layout.to_morphism"(%24) : (!layout.layout) -> !layout.morphism
    %27:2 = "layout.make_composable"(%25, %26) : (!layout.morphism, !layout.morphism) -> (!layout.morphism, !layout.morphism)
    %28 = "layout.compose"(%27#0, %27#1) : (!layout.morphism, !layout.morphism) -> !layout.morphism
    %29 = "layout.standard_form"(%28) : (!layout.morphism) -> !layout.morphism
    %30 = "layout.inverse"(%26) : (!layout.morphism) -> !layout.morphism
    %31 = "layout.pullback"(%30) <{tuple = #layout.tuple<((2,3),6)>}> : (!layout.morphism) -> !layout.morphism
    %32 = "layout.pushforward"(%26) <{tuple = #layout.tuple<(6,(3,2))>}> : (!layout.morphism) -> !layout.morphism
    %33 = "layout.sum"(%31, %32) : (!layout.morphism, !layout.morphism) -> !layout.morphism
    %34 = "layout.to_layout"(%28) : (!layout.morphism) -> !layout.layout
    %35 = "layout.is_standard_form"(%29) : (!layout.morphism) -> i1
    "func.return"(%29, %33, %34, %35) : (!layout.morphism, !layout.morphism, !layout.layout, i1) -> ()
  }) : () -> ()
  "func.func"() <{function_type = (index, memref<32xf32>) -> (), sym_name = "queries"}> ({
  ^bb0(%arg0: index, %arg1: memref<32xf32>):
    %0 = "layout.constant"() <{value = #layout.layout<(4,8):(8,1)>}> : () -> !layout.layout
    %1 = "layout.apply"(%0, %arg0) <{coordinate = #layout.tuple<(?,3)>}> : (!layout.layout, index) -> index
    %2 = "layout.size"(%0) : (!layout.layout) -> index
    %3 = "layout.cosize"(%0) : (!layout.layout) -> index
    %4 = "layout.rank"(%0) : (!layout.layout) -> index
    %5 = "layout.depth"(%0) : (!layout.layout) -> index
    %6 = "layout.length"(%0) : (!layout.layout) -> index
    %7 = "layout.offset"(%0) : (!layout.layout) -> index
    %8:2 = "layout.shape"(%0) : (!layout.layout) -> (index, index)
    %9:2 = "layout.stride"(%0) : (!layout.layout) -> (index, index)
    %10:2 = "layout.index_to_coord"(%0, %arg0) <{coordinate = #layout.tuple<?>}> : (!layout.layout, index) -> (index, index)
    %11:2 = "layout.offset_to_coord"(%0, %arg0) <{coordinate = #layout.tuple<?>}> : (!layout.layout, index) -> (index, index)
    %12 = "layout.in_bounds"(%0, %arg0) <{coordinate = #layout.tuple<((?,_),1)>, operandSegmentSizes = array<i32: 1, 0, 1>, tiler = [3, 8]}> : (!layout.layout, index) -> i1
    %13 = "layout.is_tractable"(%0) : (!layout.layout) -> i1
    %14 = "layout.is_compact"(%0) : (!layout.layout) -> i1
    %15 = "layout.is_injective"(%0) : (!layout.layout) -> i1
    %16 = "layout.is_complementable"(%0) : (!layout.layout) -> i1
    %17 = "layout.is_coalesced"(%0) : (!layout.layout) -> i1
    %18 = "layout.is_nondegenerate"(%0) : (!layout.layout) -> i1
    %19 = "layout.is_sorted"(%0) : (!layout.layout) -> i1
    %20 = "layout.is_complement"(%0, %0) : (!layout.layout, !layout.layout) -> i1
    %21 = "layout.is_same_function"(%0, %0) : (!layout.layout, !layout.layout) -> i1
    %22 = "layout.load"(%arg1, %0, %arg0, %12) <{coordinate = #layout.tuple<(?,_)>, operandSegmentSizes = array<i32: 1, 1, 1, 1>}> : (memref<32xf32>, !layout.layout, index, i1) -> vector<8xf32>
    %23 = "layout.load"(%arg1, %0, %arg0) <{coordinate = #layout.tuple<?>, operandSegmentSizes = array<i32: 1, 1, 1, 0>}> : (memref<32xf32>, !layout.layout, index) -> f32
    "layout.store"(%22, %arg1, %0) <{coordinate = #layout.tuple<(0,_)>, operandSegmentSizes = array<i32: 1, 1, 1, 0, 0>}> : (vector<8xf32>, memref<32xf32>, !layout.layout) -> ()
    "layout.store"(%23, %arg1, %0, %arg0, %12) <{coordinate = #layout.tuple<(1,?)>, operandSegmentSizes = array<i32: 1, 1, 1, 1, 1>}> : (f32, memref<32xf32>, !layout.layout, index, i1) -> ()
    "func.return"() : () -> ()
  }) : () -> ()
}) : () -> ()

