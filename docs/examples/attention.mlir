// Flash attention, forward and causal, for heads of size 64 and sequences of any
// length. A block takes 64 queries of one head, 16 for each of its four warps, and
// goes through the keys and values in tiles of 64. The scores never leave registers.

!halves = memref<?xf16>
!tile = memref<4096xf16, #gpu.address_space<workgroup>>
!fetch = (!halves, !layout.layout, index, index, !tile, !layout.layout) -> ()
!narrow = vector<8x1x4xf16>
!acc = vector<8x1x4xf32>
!left = vector<4x1x8xf16>
!right = vector<4x8x4xf16>

module attributes {gpu.container_module} {
  gpu.module @kernels {
    // Begins to copy 64 rows of a head, with zeros past its end.
    func.func private @fetch(%buffer: !halves, %head: !layout.layout, %n: index,
        %block: index, %staged: !tile, %shared: !layout.layout) {
      %thread = gpu.thread_id x
      %tv = layout.copy_layout (16,8):(8,1), (1,8):(0,1), (64, 64)
      %all = layout.identity_layout (%n, 64)
      %in_tile = layout.local_tile %all, [64, 64], [%block, 0] extend
      %coords = layout.compose %in_tile, %tv
      %to = layout.compose %shared, %tv
      layout.copy %buffer, %head at %coords[%thread, _, _, _]
          to %staged, %to[%thread, _, _, _] async zero_fill : !halves, !tile
      nvvm.cp.async.commit.group
      return
    }

    gpu.func @attention(%q_any: !halves, %k_any: !halves, %v_any: !halves,
        %o_any: !halves, %length: index)
        workgroup(%q_staged: !tile, %k_staged: !tile, %v_staged: !tile) kernel
        attributes {known_block_size = array<i32: 128, 1, 1>} {
      %c0 = arith.constant 0 : index
      %c1 = arith.constant 1 : index
      %zeros = arith.constant dense<0.0> : !acc
      %lowest = arith.constant dense<0xFF800000> : !acc
      // log2(e) / sqrt(64)
      %scale = arith.constant dense<0.180336878> : !acc
      %thread = gpu.thread_id x
      %block = gpu.block_id x upper_bound 512
      %which = gpu.block_id y
      %q = memref.assume_alignment %q_any, 16 : !halves
      %k = memref.assume_alignment %k_any, 16 : !halves
      %v = memref.assume_alignment %v_any, 16 : !halves
      %o = memref.assume_alignment %o_any, 16 : !halves
      %n = layout.assume %length min 1 max 32768
      %heads = layout.row_major (_, %n, 64)
      %head = layout.slice %heads[%which, _, _]

      %atom = layout.constant #layout.layout<S<3,3,3> o (8,64):(64,1)>
      %shared = layout.tile_to_shape %atom, (64, 64)
      %transposed = layout.select %shared, (1, 0)
      %a_tv = layout.mma_a m16n8k16_f16, 4:1, (64, 64)
      %b_tv = layout.mma_b m16n8k16_f16, 4:1, (64, 64)
      %c_tv = layout.mma_c m16n8k16_f16, 4:1, (64, 64)
      %q_mine = layout.compose %shared, %a_tv
      %k_mine = layout.compose %shared, %b_tv
      %v_mine = layout.compose %transposed, %b_tv
      %rows = layout.make (64, 64):(1, 0)
      // How far a key lies before its query.
      %distances = layout.constant #layout.layout<(32768,32768):(1,-1)>

      func.call @fetch(%q, %head, %n, %block, %q_staged, %shared) : !fetch
      func.call @fetch(%k, %head, %n, %c0, %k_staged, %shared) : !fetch
      nvvm.cp.async.wait.group 1
      gpu.barrier
      %queries = layout.load_fragment %q_staged, %q_mine[%thread, _, _, _] collective
          : !tile, !left

      %steps = arith.addi %block, %c1 : index
      %last:3 = scf.for %step = %c0 to %steps step %c1
          iter_args(%output = %zeros, %most = %lowest, %total = %zeros)
          -> (!acc, !acc, !acc) {
        nvvm.cp.async.wait.group 0
        gpu.barrier
        func.call @fetch(%v, %head, %n, %step, %v_staged, %shared) : !fetch
        %keys = layout.load_fragment %k_staged, %k_mine[%thread, _, _, _] collective
            : !tile, !right
        %products = layout.mma m16n8k16_f16 %queries, %keys, %zeros : !left, !right, !acc
        %scaled = arith.mulf %products, %scale : !acc
        nvvm.cp.async.wait.group 0
        gpu.barrier
        %is_diagonal = arith.cmpi uge, %step, %block : index
        %scores = scf.if %is_diagonal -> !acc {
          %in_tile = layout.local_tile %distances, [64, 64], [%block, %step]
          %before = layout.compose %in_tile, %c_tv
          %seen = layout.mask %before[%thread, _, _, _] < (32768) : vector<8x1x4xi1>
          %causal = arith.select %seen, %scaled, %lowest : vector<8x1x4xi1>, !acc
          scf.yield %causal : !acc
        } else {
          %next = arith.addi %step, %c1 : index
          func.call @fetch(%k, %head, %n, %next, %k_staged, %shared) : !fetch
          scf.yield %scaled : !acc
        }

        %highest = layout.reduce <maxnumf> %scores from %c_tv[%thread, _, _, _] onto %rows : !acc
        %new_most = arith.maxnumf %most, %highest : !acc
        %drop = arith.subf %most, %new_most : !acc
        %decay = math.exp2 %drop fastmath<afn> : !acc
        %shifted = arith.subf %scores, %new_most : !acc
        %weights = math.exp2 %shifted fastmath<afn> : !acc
        %sum = layout.reduce <add> %weights from %c_tv[%thread, _, _, _] onto %rows : !acc
        %new_total = math.fma %total, %decay, %sum : !acc
        %narrow = arith.truncf %weights : !acc to !narrow
        %operand = layout.convert %narrow from %c_tv[%thread, _, _, _] to %a_tv[%thread, _, _, _]
            : !narrow to !left
        %values = layout.load_fragment %v_staged, %v_mine[%thread, _, _, _] collective
            : !tile, !right
        %decayed = arith.mulf %output, %decay : !acc
        %new_output = layout.mma m16n8k16_f16 %operand, %values, %decayed : !left, !right, !acc
        scf.yield %new_output, %new_most, %new_total : !acc, !acc, !acc
      }

      %wide = arith.divf %last#0, %last#2 fastmath<fast> : !acc
      %result = arith.truncf %wide : !acc to !narrow
      %all = layout.identity_layout (%n, 64)
      %in_tile = layout.local_tile %all, [64, 64], [%block, 0] extend
      %coords = layout.compose %in_tile, %c_tv
      layout.store_fragment %result, %o, %head at %coords[%thread, _, _, _]
          : !halves, !narrow
      gpu.return
    }
  }

  // Numbers from -2 to 2.
  func.func @make_operand(%size: index, %modulus: index) -> !halves {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %two = arith.constant 2.0 : f16
    %step = arith.constant 0.03125 : f16
    %buffer = memref.alloc(%size) {alignment = 16} : !halves
    scf.for %p = %c0 to %size step %c1 {
      %square = arith.muli %p, %p : index
      %small = arith.remui %square, %modulus : index
      %number = arith.index_cast %small : index to i32
      %real = arith.sitofp %number : i32 to f16
      %scaled = arith.mulf %real, %step : f16
      %value = arith.subf %scaled, %two : f16
      memref.store %value, %buffer[%p] : !halves
    }
    return %buffer : !halves
  }

  func.func @read_row(%buffer: !halves, %row: index) -> vector<64xf32> {
    %c64 = arith.constant 64 : index
    %start = arith.muli %row, %c64 : index
    %narrow = vector.load %buffer[%start] : !halves, vector<64xf16>
    %wide = arith.extf %narrow : vector<64xf16> to vector<64xf32>
    return %wide : vector<64xf32>
  }

  // Runs the kernel and compares each row with a plain loop nest.
  func.func @check(%heads: index, %n: index) -> i32 {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %c64 = arith.constant 64 : index
    %c113 = arith.constant 113 : index
    %c127 = arith.constant 127 : index
    %c128 = arith.constant 128 : index
    %c131 = arith.constant 131 : index
    %none = arith.constant 0 : i32
    %zero = arith.constant 0.0 : f32
    %eighth = arith.constant 0.125 : f32
    %tolerance = arith.constant 0.004 : f32
    %zeros = arith.constant dense<0.0> : vector<64xf32>
    %rows = arith.muli %heads, %n : index
    %size = arith.muli %rows, %c64 : index
    %q = func.call @make_operand(%size, %c113) : (index, index) -> !halves
    %k = func.call @make_operand(%size, %c127) : (index, index) -> !halves
    %v = func.call @make_operand(%size, %c131) : (index, index) -> !halves
    %o = func.call @make_operand(%size, %c1) : (index, index) -> !halves

    %blocks = arith.ceildivui %n, %c64 : index
    gpu.launch_func @kernels::@attention
        blocks in (%blocks, %heads, %c1) threads in (%c128, %c1, %c1)
        args(%q : !halves, %k : !halves, %v : !halves, %o : !halves, %n : index)

    %wrong = scf.for %i = %c0 to %rows step %c1 iter_args(%count = %none) -> i32 {
      %query = func.call @read_row(%q, %i) : (!halves, index) -> vector<64xf32>
      %position = arith.remui %i, %n : index
      %first = arith.subi %i, %position : index
      %end = arith.addi %i, %c1 : index
      %sum:2 = scf.for %j = %first to %end step %c1
          iter_args(%mix = %zeros, %total = %zero) -> (vector<64xf32>, f32) {
        %key = func.call @read_row(%k, %j) : (!halves, index) -> vector<64xf32>
        %value = func.call @read_row(%v, %j) : (!halves, index) -> vector<64xf32>
        %products = arith.mulf %query, %key : vector<64xf32>
        %dot = vector.reduction <add>, %products : vector<64xf32> into f32
        %score = arith.mulf %dot, %eighth : f32
        %weight = math.exp %score : f32
        %weights = vector.broadcast %weight : f32 to vector<64xf32>
        %part = arith.mulf %weights, %value : vector<64xf32>
        %new_mix = arith.addf %mix, %part : vector<64xf32>
        %new_total = arith.addf %total, %weight : f32
        scf.yield %new_mix, %new_total : vector<64xf32>, f32
      }
      %totals = vector.broadcast %sum#1 : f32 to vector<64xf32>
      %wanted = arith.divf %sum#0, %totals : vector<64xf32>
      %found = func.call @read_row(%o, %i) : (!halves, index) -> vector<64xf32>
      %errors = arith.subf %wanted, %found : vector<64xf32>
      %sizes = math.absf %errors : vector<64xf32>
      %worst = vector.reduction <maximumf>, %sizes : vector<64xf32> into f32
      %differs = arith.cmpf ugt, %worst, %tolerance : f32
      %one = arith.extui %differs : i1 to i32
      %more = arith.addi %count, %one : i32
      scf.yield %more : i32
    }
    vector.print %heads : index punctuation <no_punctuation>
    vector.print str " x "
    vector.print %n : index punctuation <no_punctuation>
    vector.print str " attention, mismatches: "
    vector.print %wrong : i32
    memref.dealloc %q : !halves
    memref.dealloc %k : !halves
    memref.dealloc %v : !halves
    memref.dealloc %o : !halves
    return %wrong : i32
  }

  func.func @main() -> i32 {
    %c1 = arith.constant 1 : index
    %c2 = arith.constant 2 : index
    %c128 = arith.constant 128 : index
    %c150 = arith.constant 150 : index
    %whole = func.call @check(%c1, %c128) : (index, index) -> i32
    %ragged = func.call @check(%c2, %c150) : (index, index) -> i32
    %least = func.call @check(%c2, %c1) : (index, index) -> i32
    %either = arith.ori %whole, %ragged : i32
    %any = arith.ori %either, %least : i32
    return %any : i32
  }
}
