"builtin.module"() ({
  "func.func"() <{function_type = (index) -> (!layout.layout, !layout.layout, !layout.layout, !layout.layout), sym_name = "grid_modes"}> ({
  ^bb0(%arg13: index):
    %11 = "layout.row_major"(%arg13) <{shape = #layout.tuple<(_,?,64)>}> : (index) -> !layout.layout
    %12 = "layout.column_major"() <{shape = #layout.tuple<(8,_)>}> : () -> !layout.layout
    %13 = "layout.ordered"() <{order = #layout.tuple<(1,0,2)>, shape = #layout.tuple<(4,8,_)>}> : () -> !layout.layout
    %14 = "layout.identity_layout"() <{shape = #layout.tuple<(_,64)>}> : () -> !layout.layout
    "func.return"(%11, %12, %13, %14) : (!layout.layout, !layout.layout, !layout.layout, !layout.layout) -> ()
  }) : () -> ()
  "func.func"() <{function_type = () -> (!layout.layout, !layout.layout), sym_name = "atoms"}> ({
    %9 = "layout.mma_a"() <{atom = "m16n8k16_f16", operandSegmentSizes = array<i32: 0, 0>, permutation = [#layout.layout<(4,4,2):(1,8,4)>, 16], static_warps = #layout.layout<(2,2,1):(1,2,0)>, tile = #layout.tuple<(64,32)>}> : () -> !layout.layout
    %10 = "layout.mma_b"() <{atom = "SM80_8x8x16_S32S8U8S32_TN", operandSegmentSizes = array<i32: 0, 0>}> : () -> !layout.layout
    "func.return"(%9, %10) : (!layout.layout, !layout.layout) -> ()
  }) : () -> ()
  "func.func"() <{function_type = (memref<?xf16>, memref<?xi32>, memref<4096xf16, #gpu.address_space<workgroup>>, memref<?xi32>, !layout.layout, !layout.layout, !layout.layout, index) -> vector<32xi4>, sym_name = "accesses"}> ({
  ^bb0(%arg5: memref<?xf16>, %arg6: memref<?xi32>, %arg7: memref<4096xf16, #gpu.address_space<workgroup>>, %arg8: memref<?xi32>, %arg9: !layout.layout, %arg10: !layout.layout, %arg11: !layout.layout, %arg12: index):
    %7 = "layout.load_fragment"(%arg5, %arg9, %arg10, %arg12) <{coordinate = #layout.tuple<()>, operandSegmentSizes = array<i32: 1, 1, 0, 1, 1, 0, 0>, place_coordinate = #layout.tuple<(?,_)>}> : (memref<?xf16>, !layout.layout, !layout.layout, index) -> vector<32xf16>
    "layout.store_fragment"(%7, %arg5, %arg9, %arg10, %arg12) <{atomic_add, coordinate = #layout.tuple<()>, operandSegmentSizes = array<i32: 1, 1, 1, 0, 1, 1, 0>, place_coordinate = #layout.tuple<(?,_)>}> : (vector<32xf16>, memref<?xf16>, !layout.layout, !layout.layout, index) -> ()
    "layout.copy"(%arg5, %arg9, %arg5, %arg11, %arg10, %arg12) <{operandSegmentSizes = array<i32: 1, 1, 0, 1, 1, 0, 1, 1, 0, 0, 0>, place_coordinate = #layout.tuple<(?,_)>, source_coordinate = #layout.tuple<()>, target_coordinate = #layout.tuple<()>}> : (memref<?xf16>, !layout.layout, memref<?xf16>, !layout.layout, !layout.layout, index) -> ()
    "layout.copy"(%arg5, %arg9, %arg8, %arg7, %arg11, %arg12, %arg10, %arg12) <{async, operandSegmentSizes = array<i32: 1, 1, 1, 1, 1, 1, 1, 1, 0, 0, 0>, page_rows = 16 : i64, place_coordinate = #layout.tuple<(?,_)>, source_coordinate = #layout.tuple<()>, target_coordinate = #layout.tuple<(?,_)>, zero_fill}> : (memref<?xf16>, !layout.layout, memref<?xi32>, memref<4096xf16, #gpu.address_space<workgroup>>, !layout.layout, index, !layout.layout, index) -> ()
    %8 = "layout.load_fragment"(%arg6, %arg11, %arg12) <{coordinate = #layout.tuple<(?,_)>, operandSegmentSizes = array<i32: 1, 1, 1, 0, 0, 0, 0>}> : (memref<?xi32>, !layout.layout, index) -> vector<32xi4>
    "func.return"(%8) : (vector<32xi4>) -> ()
  }) : () -> ()
  "func.func"() <{function_type = (memref<4096xf16, #gpu.address_space<workgroup>>, vector<32xf32>, !layout.layout, !layout.layout, index) -> vector<32xf32>, sym_name = "exchanges"}> ({
  ^bb0(%arg0: memref<4096xf16, #gpu.address_space<workgroup>>, %arg1: vector<32xf32>, %arg2: !layout.layout, %arg3: !layout.layout, %arg4: index):
    %0 = "layout.mma_c"() <{atom = "m64n64k32_s8", operandSegmentSizes = array<i32: 0, 0>, static_warps = #layout.layout<1:0>, tile = #layout.tuple<(64,64)>}> : () -> !layout.layout
    %1 = "layout.mma"(%arg0, %arg0, %arg1, %arg2, %arg4, %arg3, %arg4) <{a_coordinate = #layout.tuple<(?,_,_,_)>, async, atom = "m64n64k16_f16", b_coordinate = #layout.tuple<(?,_,_,_)>, operandSegmentSizes = array<i32: 1, 1, 1, 1, 1, 1, 1>}> : (memref<4096xf16, #gpu.address_space<workgroup>>, memref<4096xf16, #gpu.address_space<workgroup>>, vector<32xf32>, !layout.layout, index, !layout.layout, index) -> vector<32xf32>
    %2 = "layout.mma"(%arg0, %arg0, %arg1, %arg2, %arg4, %arg3, %arg4) <{a_coordinate = #layout.tuple<(?,_,_,_)>, async, atom = "m64n64k16_f16", b_coordinate = #layout.tuple<(?,_,_,_)>, operandSegmentSizes = array<i32: 1, 1, 1, 1, 1, 1, 1>}> : (memref<4096xf16, #gpu.address_space<workgroup>>, memref<4096xf16, #gpu.address_space<workgroup>>, vector<32xf32>, !layout.layout, index, !layout.layout, index) -> vector<32xf32>
    %3 = "layout.wait"(%1) <{leaving = 1 : i64}> : (vector<32xf32>) -> vector<32xf32>
    %4 = "layout.wait"(%2) : (vector<32xf32>) -> vector<32xf32>
    %5 = "layout.reduce"(%3, %0, %arg4, %arg3) <{coordinate = #layout.tuple<(?,_,_,_)>, kind = "maxnumf"}> : (vector<32xf32>, !layout.layout, index, !layout.layout) -> vector<32xf32>
    %6 = "layout.convert"(%5, %0, %arg4, %arg2, %arg4) <{operandSegmentSizes = array<i32: 1, 1, 1, 1, 1>, source_coordinate = #layout.tuple<(?,_,_,_)>, target_coordinate = #layout.tuple<(?,_,0)>}> : (vector<32xf32>, !layout.layout, index, !layout.layout, index) -> vector<32xf32>
    "func.return"(%6) : (vector<32xf32>) -> ()
  }) : () -> ()
}) : () -> ()

