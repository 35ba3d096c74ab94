// C = A * transpose(B), with f16 operands and an f32 accumulator. A block of four warps makes
// a 128 x 128 tile of C, in steps of 64 along k. While it multiplies one step, the
// next two are on their way to shared memory. k must be a multiple of 8, and n of 2.

!halves = memref<?xf16>
!floats = memref<?xf32>
!bytes = memref<?xi8, #gpu.address_space<workgroup>>
!stages = memref<24576xf16, #gpu.address_space<workgroup>>
!acc = vector<8x4x4xf32>
!fetch = (!halves, index, index, index, index, !stages, !layout.layout, index) -> ()

module attributes {gpu.container_module} {
  gpu.module @kernels {
    // Begins to copy one tile of an operand, with zeros past the edge.
    func.func private @fetch(%buffer: !halves, %rows: index, %k: index, %block: index,
        %step: index, %staged: !stages, %stages: !layout.layout, %stage: index) {
      %thread = gpu.thread_id x
      %tv = layout.copy_layout (16,8):(8,1), (1,8):(0,1), (128, 64)
      %matrix = layout.row_major (%rows, %k)
      %all = layout.identity_layout (%rows, %k)
      %in_tile = layout.local_tile %all, [128, 64], [%block, %step] extend
      %coords = layout.compose %in_tile, %tv
      %to = layout.compose %stages, [%tv, _]
      layout.copy %buffer, %matrix at %coords[%thread, _, _, _]
          to %staged, %to[(%thread, _, _, _), %stage] async zero_fill : !halves, !stages
      return
    }

    gpu.func @pipelined_gemm(%a_any: !halves, %b_any: !halves, %c_any: !floats,
        %rows: index, %columns: index, %depth: index) kernel
        attributes {known_block_size = array<i32: 128, 1, 1>, nvvm.maxnreg = 168 : i32} {
      %c0 = arith.constant 0 : index
      %c1 = arith.constant 1 : index
      %c2 = arith.constant 2 : index
      %half = arith.constant 49152 : index
      %zero = arith.constant dense<0.0> : !acc
      %thread = gpu.thread_id x
      %row = gpu.block_id y
      %column = gpu.block_id x
      %a = memref.assume_alignment %a_any, 16 : !halves
      %b = memref.assume_alignment %b_any, 16 : !halves
      %c = memref.assume_alignment %c_any, 16 : !floats
      %m = layout.assume %rows min 1 max 32768
      %n = layout.assume %columns divisible_by 2 min 2 max 32768
      %k = layout.assume %depth divisible_by 8 min 8 max 32768
      %memory = gpu.dynamic_shared_memory : !bytes
      %a_staged = memref.view %memory[%c0][] : !bytes to !stages
      %b_staged = memref.view %memory[%half][] : !bytes to !stages
      // (place in the tile, stage)
      %stages = layout.constant #layout.layout<S<3,3,3> o ((128,64),3):((64,1),8192)>
      %a_tv = layout.mma_a m16n8k16_f16, (2,2):(1,2), (128, 64)
      %b_tv = layout.mma_b m16n8k16_f16, (2,2):(1,2), (128, 64)
      %c_tv = layout.mma_c m16n8k16_f16, (2,2):(1,2), (128, 128)
      %lefts = layout.compose %stages, [%a_tv, _]
      %rights = layout.compose %stages, [%b_tv, _]

      %steps = layout.ceil_div (%k), (64)
      %end = arith.addi %steps, %c2 : index
      %acc:2 = scf.for %step = %c0 to %end step %c1
          iter_args(%before = %zero, %free = %c0) -> (!acc, index) {
        nvvm.cp.async.wait.group 1
        gpu.barrier
        %is_due = arith.cmpi ult, %step, %steps : index
        scf.if %is_due {
          func.call @fetch(%a, %m, %k, %row, %step, %a_staged, %stages, %free) : !fetch
          func.call @fetch(%b, %n, %k, %column, %step, %b_staged, %stages, %free) : !fetch
        }
        nvvm.cp.async.commit.group
        // The stage to be filled next holds the tiles of two steps ago.
        %full = affine.apply affine_map<()[s] -> ((s + 1) mod 3)>()[%free]
        %has_landed = arith.cmpi uge, %step, %c2 : index
        %after = scf.if %has_landed -> !acc {
          %left = layout.load_fragment %a_staged, %lefts[(%thread, _, _, _), %full]
              collective : !stages, vector<4x4x8xf16>
          %right = layout.load_fragment %b_staged, %rights[(%thread, _, _, _), %full]
              collective : !stages, vector<4x8x4xf16>
          %more = layout.mma m16n8k16_f16 %left, %right, %before
              : vector<4x4x8xf16>, vector<4x8x4xf16>, !acc
          scf.yield %more : !acc
        } else {
          scf.yield %before : !acc
        }
        scf.yield %after, %full : !acc, index
      }

      %matrix = layout.row_major (%m, %n)
      %all = layout.identity_layout (%m, %n)
      %in_tile = layout.local_tile %all, [128, 128], [%row, %column] extend
      %coords = layout.compose %in_tile, %c_tv
      layout.store_fragment %acc#0, %c, %matrix at %coords[%thread, _, _, _]
          : !floats, !acc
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
    %none = arith.constant 0 : i32
    %bytes = arith.constant 98304 : i32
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
    gpu.launch_func @kernels::@pipelined_gemm
        blocks in (%across, %down, %c1) threads in (%c128, %c1, %c1)
        dynamic_shared_memory_size %bytes
        args(%a : !halves, %b : !halves, %c : !floats,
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
    vector.print str " pipelined gemm, mismatches: "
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
    %c296 = arith.constant 296 : index
    %whole = func.call @check(%c128, %c128, %c128) : (index, index, index) -> i32
    %ragged = func.call @check(%c150, %c70, %c296) : (index, index, index) -> i32
    %least = func.call @check(%c1, %c2, %c8) : (index, index, index) -> i32
    %either = arith.ori %whole, %ragged : i32
    %any = arith.ori %either, %least : i32
    return %any : i32
  }
}
