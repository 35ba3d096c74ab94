// C = A * transpose(B), with f16 operands and an f32 accumulator, for --chip=sm_90a. A block makes
// a 128 x 128 tile of C. One thread of its last warp keeps four stages of shared memory
// filled by TMA copies, and two warpgroups multiply them. k must be a multiple of 8,
// and n of 2.

!halves = memref<?xf16>
!floats = memref<?xf32>
!bytes = memref<?xi8, #gpu.address_space<workgroup>>
!stages = memref<32768xf16, #gpu.address_space<workgroup>>
!acc = vector<64xf32>
!map = !layout.tensor_map<f16, #layout.layout<S<3,3,3> o (128,64):(64,1)>>
!barriers = !nvgpu.mbarrier.group<memorySpace = #gpu.address_space<workgroup>, num_barriers = 4>

module attributes {gpu.container_module} {
  gpu.module @kernels {
    gpu.func @hopper_gemm(%a: !map, %b: !map, %c_any: !floats,
        %rows: index, %columns: index, %depth: index) kernel
        attributes {known_block_size = array<i32: 288, 1, 1>} {
      %c0 = arith.constant 0 : index
      %c1 = arith.constant 1 : index
      %c4 = arith.constant 4 : index
      %consumers = arith.constant 256 : index
      %half = arith.constant 65536 : index
      %patience = arith.constant 10000000 : index
      %true = arith.constant true
      %zero = arith.constant dense<0.0> : !acc
      %thread = gpu.thread_id x
      %row = gpu.block_id y
      %column = gpu.block_id x
      %c = memref.assume_alignment %c_any, 16 : !floats
      %m = layout.assume %rows min 1 max 32768
      %n = layout.assume %columns divisible_by 2 min 2 max 32768
      %k = layout.assume %depth min 1 max 32768
      %steps = layout.ceil_div (%k), (64)
      %memory = gpu.dynamic_shared_memory : !bytes
      %a_staged = memref.view %memory[%c0][] : !bytes to !stages
      %b_staged = memref.view %memory[%half][] : !bytes to !stages
      %stages = layout.shared_layout f16, k_major, (128, 64, 4)

      // A stage is full when its bytes have landed, and empty when all have multiplied it.
      %full = nvgpu.mbarrier.create -> !barriers
      %empty = nvgpu.mbarrier.create -> !barriers
      %is_producer = arith.cmpi eq, %thread, %consumers : index
      scf.if %is_producer {
        affine.for %stage = 0 to 4 {
          nvgpu.mbarrier.init %full[%stage], %c1 : !barriers
          nvgpu.mbarrier.init %empty[%stage], %consumers : !barriers
        }
        nvvm.fence.mbarrier.init
      }
      gpu.barrier

      scf.if %is_producer {
        %in_a = layout.identity_layout (%m, %k)
        %in_b = layout.identity_layout (%n, %k)
        %from_a = layout.local_tile %in_a, [128, 64], [%row, _] extend
        %from_b = layout.local_tile %in_b, [128, 64], [%column, _] extend
        scf.for %step = %c0 to %steps step %c1 {
          %stage = arith.remui %step, %c4 : index
          %round = arith.divui %step, %c4 : index
          %parity = arith.index_cast %round : index to i1
          %earlier = arith.xori %parity, %true : i1
          nvgpu.mbarrier.try_wait.parity %empty[%stage], %earlier, %patience : !barriers
          %of_a = layout.copy %a, %from_a[_, _, %step] to %a_staged, %stages[_, _, %stage]
              async barrier %full[%stage] : !map, !stages, !barriers
          %of_b = layout.copy %b, %from_b[_, _, %step] to %b_staged, %stages[_, _, %stage]
              async barrier %full[%stage] : !map, !stages, !barriers
          %bytes = arith.addi %of_a, %of_b : index
          nvgpu.mbarrier.arrive.expect_tx %full[%stage], %bytes : !barriers
        }
      }

      %is_consumer = arith.cmpi ult, %thread, %consumers : index
      scf.if %is_consumer {
        %a_tv = layout.mma_a m64n128k16_f16, 2:1, (128, 64)
        %b_tv = layout.mma_b m64n128k16_f16, 2:1, (128, 64)
        %c_tv = layout.mma_c m64n128k16_f16, 2:1, (128, 128)
        %tiles = layout.group %stages, 0, 2
        %lefts = layout.compose %tiles, [%a_tv, _]
        %rights = layout.compose %tiles, [%b_tv, _]
        %acc = scf.for %step = %c0 to %steps step %c1 iter_args(%before = %zero) -> !acc {
          %stage = arith.remui %step, %c4 : index
          %round = arith.divui %step, %c4 : index
          %parity = arith.index_cast %round : index to i1
          nvgpu.mbarrier.try_wait.parity %full[%stage], %parity, %patience : !barriers
          %after = layout.mma m64n128k16_f16 %a_staged by %lefts[(%thread, _, _, _), %stage],
              %b_staged by %rights[(%thread, _, _, _), %stage], %before : !stages, !stages, !acc
          %token = nvgpu.mbarrier.arrive %empty[%stage] : !barriers -> !nvgpu.mbarrier.token
          scf.yield %after : !acc
        }

        %matrix = layout.row_major (%m, %n)
        %all = layout.identity_layout (%m, %n)
        %in_tile = layout.local_tile %all, [128, 128], [%row, %column] extend
        %coords = layout.compose %in_tile, %c_tv
        layout.store_fragment %acc, %c, %matrix at %coords[%thread, _, _, _]
            : !floats, !acc
      }
      gpu.return
    }
  }

  // Small integers, so that every product and sum is exact.
  func.func @make_operand(%size: index, %modulus: index) -> !halves {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %buffer = memref.alloc(%size) {alignment = 16} : !halves
    scf.for %p = %c0 to %size step %c1 {
      %square = arith.muli %p, %p : index
      %small = arith.remui %square, %modulus : index
      %number = arith.index_cast %small : index to i32
      %value = arith.sitofp %number : i32 to f16
      memref.store %value, %buffer[%p] : !halves
    }
    return %buffer : !halves
  }

  // Runs the kernel and compares it with a plain loop nest.
  func.func @check(%m: index, %n: index, %k: index) -> i32 {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %c97 = arith.constant 97 : index
    %c101 = arith.constant 101 : index
    %c128 = arith.constant 128 : index
    %c288 = arith.constant 288 : index
    %none = arith.constant 0 : i32
    %bytes = arith.constant 131072 : i32
    %zero = arith.constant 0.0 : f32
    %blank = arith.constant -1.0 : f32
    %a_size = arith.muli %m, %k : index
    %b_size = arith.muli %n, %k : index
    %c_size = arith.muli %m, %n : index
    %a = func.call @make_operand(%a_size, %c97) : (index, index) -> !halves
    %b = func.call @make_operand(%b_size, %c101) : (index, index) -> !halves
    %c = memref.alloc(%c_size) {alignment = 16} : !floats
    scf.for %p = %c0 to %c_size step %c1 {
      memref.store %blank, %c[%p] : !floats
    }

    %down = arith.ceildivui %m, %c128 : index
    %across = arith.ceildivui %n, %c128 : index
    %a_matrix = layout.row_major (%m, %k)
    %b_matrix = layout.row_major (%n, %k)
    %a_map = layout.tensor_map %a, %a_matrix : !halves -> !map
    %b_map = layout.tensor_map %b, %b_matrix : !halves -> !map
    gpu.launch_func @kernels::@hopper_gemm
        blocks in (%across, %down, %c1) threads in (%c288, %c1, %c1)
        dynamic_shared_memory_size %bytes
        args(%a_map : !map, %b_map : !map, %c : !floats,
             %m : index, %n : index, %k : index)

    %wrong = scf.for %p = %c0 to %c_size step %c1 iter_args(%count = %none) -> i32 {
      %i = arith.divui %p, %n : index
      %j = arith.remui %p, %n : index
      %a_row = arith.muli %i, %k : index
      %b_row = arith.muli %j, %k : index
      %wanted = scf.for %q = %c0 to %k step %c1 iter_args(%sum = %zero) -> f32 {
        %a_at = arith.addi %a_row, %q : index
        %b_at = arith.addi %b_row, %q : index
        %x = memref.load %a[%a_at] : !halves
        %y = memref.load %b[%b_at] : !halves
        %wide_x = arith.extf %x : f16 to f32
        %wide_y = arith.extf %y : f16 to f32
        %product = arith.mulf %wide_x, %wide_y : f32
        %next = arith.addf %sum, %product : f32
        scf.yield %next : f32
      }
      %found = memref.load %c[%p] : !floats
      %differs = arith.cmpf une, %wanted, %found : f32
      %one = arith.extui %differs : i1 to i32
      %total = arith.addi %count, %one : i32
      scf.yield %total : i32
    }
    vector.print %m : index punctuation <no_punctuation>
    vector.print str " x "
    vector.print %n : index punctuation <no_punctuation>
    vector.print str " x "
    vector.print %k : index punctuation <no_punctuation>
    vector.print str " hopper gemm, mismatches: "
    vector.print %wrong : i32
    memref.dealloc %a : !halves
    memref.dealloc %b : !halves
    memref.dealloc %c : !floats
    return %wrong : i32
  }

  func.func @main() -> i32 {
    %c1 = arith.constant 1 : index
    %c2 = arith.constant 2 : index
    %c8 = arith.constant 8 : index
    %c70 = arith.constant 70 : index
    %c128 = arith.constant 128 : index
    %c150 = arith.constant 150 : index
    %c648 = arith.constant 648 : index
    %whole = func.call @check(%c128, %c128, %c128) : (index, index, index) -> i32
    %ragged = func.call @check(%c150, %c70, %c648) : (index, index, index) -> i32
    %least = func.call @check(%c1, %c2, %c8) : (index, index, index) -> i32
    %either = arith.ori %whole, %ragged : i32
    %any = arith.ori %either, %least : i32
    return %any : i32
  }
}
