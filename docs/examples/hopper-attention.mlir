// Flash attention, forward, for --chip=sm_90a, with heads of size 128 and any lengths. Two
// warpgroups take 64 queries each, and one more thread keeps four stages of 64 keys and values
// filled by TMA. One step's weights and values are multiplied during the softmax of the next.

!halves = memref<?xf16>
!bytes = memref<?xi8, #gpu.address_space<workgroup>>
!queries = memref<16384xf16, #gpu.address_space<workgroup>>
!stages = memref<32768xf16, #gpu.address_space<workgroup>>
!q_map = !layout.tensor_map<f16, #layout.layout<S<3,3,3> o (128,(64,2),1):(64,(1,8192),0)>>
!map = !layout.tensor_map<f16, #layout.layout<S<3,3,3> o (64,(64,2),1):(64,(1,4096),0)>>
!barriers = !nvgpu.mbarrier.group<memorySpace = #gpu.address_space<workgroup>, num_barriers = 5>
!scores = vector<32xf32>
!output = vector<64xf32>
!half = vector<32xf16>
!left = vector<4x1x8xf16>

module attributes {gpu.container_module} {
  gpu.module @kernels {
    gpu.func @hopper_attention(%q: !q_map, %k: !map, %v: !map, %o_any: !halves, %queries: index,
        %keys: index) kernel attributes {known_block_size = array<i32: 288, 1, 1>} {
      %c0 = arith.constant 0 : index
      %c1 = arith.constant 1 : index
      %c4 = arith.constant 4 : index
      %consumers = arith.constant 256 : index
      %k_start = arith.constant 32768 : index
      %v_start = arith.constant 98304 : index
      %patience = arith.constant 10000000 : index
      %false = arith.constant false
      %t = gpu.thread_id x
      %block = gpu.block_id x
      %head = gpu.block_id y
      %m = layout.assume %queries min 1 max 32768
      %n = layout.assume %keys min 1 max 32768
      %steps = layout.ceil_div (%n), (64)
      %memory = gpu.dynamic_shared_memory : !bytes
      %qs = memref.view %memory[%c0][] : !bytes to !queries
      %ks = memref.view %memory[%k_start][] : !bytes to !stages
      %vs = memref.view %memory[%v_start][] : !bytes to !stages
      %q_shared = layout.shared_layout f16, k_major, (128, 128)
      %stages = layout.shared_layout f16, k_major, (64, 128, 4)
      %in_q = layout.identity_layout (%m, 128, _)
      %q_tile = layout.local_tile %in_q, [128, 128, 1], [%block, 0, %head] extend

      // The fifth barrier that fills is for the queries.
      %full = nvgpu.mbarrier.create -> !barriers
      %empty = nvgpu.mbarrier.create -> !barriers
      %is_producer = arith.cmpi eq, %t, %consumers : index
      scf.if %is_producer {
        affine.for %stage = 0 to 5 {
          nvgpu.mbarrier.init %full[%stage], %c1 : !barriers
          nvgpu.mbarrier.init %empty[%stage], %consumers : !barriers
        }
        nvvm.fence.mbarrier.init
      }
      gpu.barrier

      scf.if %is_producer {
        %in_k = layout.identity_layout (%n, 128, _)
        %k_tiles = layout.local_tile %in_k, [64, 128, 1], [_, 0, %head] extend
        %of_q = layout.copy %q, %q_tile[_, _, _] to %qs, %q_shared[_, _]
            async barrier %full[%c4] : !q_map, !queries, !barriers
        nvgpu.mbarrier.arrive.expect_tx %full[%c4], %of_q : !barriers
        scf.for %step = %c0 to %steps step %c1 {
          %stage = arith.remui %step, %c4 : index
          %round = arith.divui %step, %c4 : index
          %earlier = arith.addi %round, %c1 : index
          %parity = arith.index_cast %earlier : index to i1
          nvgpu.mbarrier.try_wait.parity %empty[%stage], %parity, %patience : !barriers
          %of_k = layout.copy %k, %k_tiles[_, _, _, %step] to %ks, %stages[_, _, %stage]
              async barrier %full[%stage] : !map, !stages, !barriers
          %of_v = layout.copy %v, %k_tiles[_, _, _, %step] to %vs, %stages[_, _, %stage]
              async barrier %full[%stage] : !map, !stages, !barriers
          %bytes = arith.addi %of_k, %of_v : index
          nvgpu.mbarrier.arrive.expect_tx %full[%stage], %bytes : !barriers
        }
      }

      %is_consumer = arith.cmpi ult, %t, %consumers : index
      scf.if %is_consumer {
        %zeros = arith.constant dense<0.0> : !scores
        %nothing = arith.constant dense<0.0> : !output
        %no_weights = arith.constant dense<0.0> : !left
        %lowest = arith.constant dense<0xFF800000> : !scores
        // log2(e) / sqrt(128)
        %scale = arith.constant dense<0.12751743> : !scores
        %q_tv = layout.mma_a m64n64k16_f16, 2:1, (128, 128)
        %k_tv = layout.mma_b m64n64k16_f16, 2:1, (64, 128)
        %s_tv = layout.mma_c m64n64k16_f16, 2:1, (128, 64)
        %p_tv = layout.mma_a m64n128k16_f16, 2:1, (128, 64)
        %v_tv = layout.mma_b m64n128k16_f16, 2:1, (128, 64)
        %o_tv = layout.mma_c m64n128k16_f16, 2:1, (128, 128)
        %k_stages = layout.group %stages, 0, 2
        %transposed = layout.select %stages, (1, 0, 2)
        %v_stages = layout.group %transposed, 0, 2
        %q_mine = layout.compose %q_shared, %q_tv
        %k_mine = layout.compose %k_stages, [%k_tv, _]
        %v_mine = layout.compose %v_stages, [%v_tv, _]
        %rows = layout.make (128, 64):(1, 0)
        %s_rows = layout.compose %rows, %s_tv
        %o_rows = layout.compose %rows, %o_tv extend
        %key_numbers = layout.make ((128, 64), %steps):((0, 1), 64)
        %my_keys = layout.compose %key_numbers, [%s_tv, _]

        nvgpu.mbarrier.try_wait.parity %full[%c4], %false, %patience : !barriers
        %last:5 = scf.for %step = %c0 to %steps step %c1
            iter_args(%output = %nothing, %most = %lowest, %total = %zeros, %p = %no_weights,
                      %old_stage = %c0) -> (!output, !scores, !scores, !left, index) {
          %stage = arith.remui %step, %c4 : index
          %round = arith.divui %step, %c4 : index
          %parity = arith.index_cast %round : index to i1
          nvgpu.mbarrier.try_wait.parity %full[%stage], %parity, %patience : !barriers
          %coming = layout.mma m64n64k16_f16 %qs by %q_mine[%t, _, _, _],
              %ks by %k_mine[(%t, _, _, _), %stage], %zeros async : !queries, !stages, !scores
          // The last step's weights meet their values during this softmax. The first are zeros.
          %mixing = layout.mma m64n128k16_f16 %p, %vs by %v_mine[(%t, _, _, _), %old_stage],
              %output async : !left, !stages, !output
          %dots = layout.wait %coming leaving 1 : !scores
          %scaled = arith.mulf %dots, %scale : !scores
          %seen = layout.mask %my_keys[(%t, _, _, _), %step] < (%n) : vector<32xi1>
          %scores = arith.select %seen, %scaled, %lowest : vector<32xi1>, !scores
          %highest = layout.reduce <maxnumf> %scores from %s_tv[%t, _, _, _] onto %rows : !scores
          %top = arith.maxnumf %most, %highest : !scores
          %drop = arith.subf %most, %top : !scores
          %decay = math.exp2 %drop fastmath<afn> : !scores
          %shifted = arith.subf %scores, %top : !scores
          %weights = math.exp2 %shifted fastmath<afn> : !scores
          %sum = layout.reduce <add> %weights from %s_tv[%t, _, _, _] onto %rows : !scores
          %sums = math.fma %total, %decay, %sum : !scores
          %mixed = layout.wait %mixing : !output
          %decays = layout.convert %decay from %s_rows[%t, _, _, _] to %o_rows[%t, _, _, _]
              : !scores to !output
          %decayed = arith.mulf %mixed, %decays : !output
          %narrow = arith.truncf %weights : !scores to !half
          %a = layout.convert %narrow from %s_tv[%t, _, _, _] to %p_tv[%t, _, _, _] : !half to !left
          %has_moved = arith.cmpi ne, %step, %c0 : index
          scf.if %has_moved {
            %token = nvgpu.mbarrier.arrive %empty[%old_stage] : !barriers -> !nvgpu.mbarrier.token
          }
          scf.yield %decayed, %top, %sums, %a, %stage : !output, !scores, !scores, !left, index
        }

        %all = layout.mma m64n128k16_f16 %last#3, %vs by %v_mine[(%t, _, _, _), %last#4], %last#0
            : !left, !stages, !output
        %totals = layout.convert %last#2 from %s_rows[%t, _, _, _] to %o_rows[%t, _, _, _]
            : !scores to !output
        %wide = arith.divf %all, %totals fastmath<fast> : !output
        %result = arith.truncf %wide : !output to vector<64xf16>
        %o = memref.assume_alignment %o_any, 16 : !halves
        %tensor = layout.ordered (%m, 128, _), (1, 0, 2)
        %places = layout.compose %q_tile, %o_tv
        layout.store_fragment %result, %o, %tensor at %places[%t, _, _, _] : !halves, vector<64xf16>
      }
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

  func.func @read_row(%buffer: !halves, %row: index) -> vector<128xf32> {
    %c128 = arith.constant 128 : index
    %start = arith.muli %row, %c128 : index
    %narrow = vector.load %buffer[%start] : !halves, vector<128xf16>
    %wide = arith.extf %narrow : vector<128xf16> to vector<128xf32>
    return %wide : vector<128xf32>
  }

  // Runs the kernel and compares each row with a plain loop nest.
  func.func @check(%heads: index, %m: index, %n: index) -> i32 {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %c113 = arith.constant 113 : index
    %c127 = arith.constant 127 : index
    %c128 = arith.constant 128 : index
    %c131 = arith.constant 131 : index
    %c288 = arith.constant 288 : index
    %bytes = arith.constant 163840 : i32
    %none = arith.constant 0 : i32
    %zero = arith.constant 0.0 : f32
    %scale = arith.constant 0.0883883476 : f32
    %tolerance = arith.constant 0.004 : f32
    %zeros = arith.constant dense<0.0> : vector<128xf32>
    %rows = arith.muli %heads, %m : index
    %q_head = arith.muli %m, %c128 : index
    %k_head = arith.muli %n, %c128 : index
    %q_size = arith.muli %heads, %q_head : index
    %k_size = arith.muli %heads, %k_head : index
    %q = func.call @make_operand(%q_size, %c113) : (index, index) -> !halves
    %k = func.call @make_operand(%k_size, %c127) : (index, index) -> !halves
    %v = func.call @make_operand(%k_size, %c131) : (index, index) -> !halves
    %o = func.call @make_operand(%q_size, %c1) : (index, index) -> !halves

    %queries = layout.make (%m, 128, %heads):(128, 1, %q_head)
    %keys = layout.make (%n, 128, %heads):(128, 1, %k_head)
    %q_map = layout.tensor_map %q, %queries : !halves -> !q_map
    %k_map = layout.tensor_map %k, %keys : !halves -> !map
    %v_map = layout.tensor_map %v, %keys : !halves -> !map
    %blocks = arith.ceildivui %m, %c128 : index
    gpu.launch_func @kernels::@hopper_attention
        blocks in (%blocks, %heads, %c1) threads in (%c288, %c1, %c1)
        dynamic_shared_memory_size %bytes
        args(%q_map : !q_map, %k_map : !map, %v_map : !map, %o : !halves, %m : index, %n : index)

    %wrong = scf.for %i = %c0 to %rows step %c1 iter_args(%count = %none) -> i32 {
      %query = func.call @read_row(%q, %i) : (!halves, index) -> vector<128xf32>
      %head = arith.divui %i, %m : index
      %first = arith.muli %head, %n : index
      %end = arith.addi %first, %n : index
      %sum:2 = scf.for %j = %first to %end step %c1
          iter_args(%mix = %zeros, %total = %zero) -> (vector<128xf32>, f32) {
        %key = func.call @read_row(%k, %j) : (!halves, index) -> vector<128xf32>
        %value = func.call @read_row(%v, %j) : (!halves, index) -> vector<128xf32>
        %products = arith.mulf %query, %key : vector<128xf32>
        %dot = vector.reduction <add>, %products : vector<128xf32> into f32
        %score = arith.mulf %dot, %scale : f32
        %weight = math.exp %score : f32
        %weights = vector.broadcast %weight : f32 to vector<128xf32>
        %part = arith.mulf %weights, %value : vector<128xf32>
        %new_mix = arith.addf %mix, %part : vector<128xf32>
        %new_total = arith.addf %total, %weight : f32
        scf.yield %new_mix, %new_total : vector<128xf32>, f32
      }
      %totals = vector.broadcast %sum#1 : f32 to vector<128xf32>
      %wanted = arith.divf %sum#0, %totals : vector<128xf32>
      %found = func.call @read_row(%o, %i) : (!halves, index) -> vector<128xf32>
      %errors = arith.subf %wanted, %found : vector<128xf32>
      %sizes = math.absf %errors : vector<128xf32>
      %worst = vector.reduction <maximumf>, %sizes : vector<128xf32> into f32
      %differs = arith.cmpf ugt, %worst, %tolerance : f32
      %one = arith.extui %differs : i1 to i32
      %more = arith.addi %count, %one : i32
      scf.yield %more : i32
    }
    vector.print %heads : index punctuation <no_punctuation>
    vector.print str " x "
    vector.print %m : index punctuation <no_punctuation>
    vector.print str " x "
    vector.print %n : index punctuation <no_punctuation>
    vector.print str " hopper attention, mismatches: "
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
    %c135 = arith.constant 135 : index
    %c410 = arith.constant 410 : index
    %whole = func.call @check(%c1, %c128, %c128) : (index, index, index) -> i32
    %ragged = func.call @check(%c2, %c135, %c410) : (index, index, index) -> i32
    %least = func.call @check(%c1, %c1, %c1) : (index, index, index) -> i32
    %either = arith.ori %whole, %ragged : i32
    %any = arith.ori %either, %least : i32
    return %any : i32
  }
}
