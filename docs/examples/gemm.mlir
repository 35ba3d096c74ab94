// C = A * transpose(B) on tensor cores, with f16 operands and an f32 accumulator. A block
// of four warps makes a 64 x 64 tile of C, in steps of 32 along k, through
// swizzled shared memory. k must be a multiple of 8 and n of 2, for the vectors.

!halves = memref<?xf16>
!floats = memref<?xf32>
!tile = memref<2048xf16, #gpu.address_space<workgroup>>
!acc = vector<4x2x4xf32>
!stage = (!halves, index, index, index, index, !tile, !layout.layout) -> ()

module attributes {gpu.container_module} {
  gpu.module @kernels {
    // Copies one 64 x 32 tile to shared memory, with zeros past the edge.
    func.func private @stage(%buffer: !halves, %rows: index, %k: index, %block: index,
        %step: index, %staged: !tile, %shared: !layout.layout) {
      %thread = gpu.thread_id x
      %tv = layout.copy_layout (32,4):(4,1), (1,8):(0,1), (64, 32)
      %matrix = layout.row_major (%rows, %k)
      %all = layout.identity_layout (%rows, %k)
      %in_tile = layout.local_tile %all, [64, 32], [%block, %step] extend
      %coords = layout.compose %in_tile, %tv
      %to = layout.compose %shared, %tv
      layout.copy %buffer, %matrix at %coords[%thread, _, _, _]
          to %staged, %to[%thread, _, _, _] zero_fill : !halves, !tile
      return
    }

    gpu.func @gemm(%a_any: !halves, %b_any: !halves, %c_any: !floats,
        %rows: index, %columns: index, %depth: index)
        workgroup(%a_staged: !tile, %b_staged: !tile) kernel
        attributes {known_block_size = array<i32: 128, 1, 1>, nvvm.maxnreg = 64 : i32} {
      %c0 = arith.constant 0 : index
      %c1 = arith.constant 1 : index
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

      %atom = layout.constant #layout.layout<S<2,3,3> o (8,32):(32,1)>
      %shared = layout.tile_to_shape %atom, (64, 32)
      %a_tv = layout.mma_a m16n8k16_f16, (2,2):(1,2), (64, 32)
      %b_tv = layout.mma_b m16n8k16_f16, (2,2):(1,2), (64, 32)
      %c_tv = layout.mma_c m16n8k16_f16, (2,2):(1,2), (64, 64)
      %lefts = layout.compose %shared, %a_tv
      %rights = layout.compose %shared, %b_tv

      %steps = layout.ceil_div (%k), (32)
      %acc = scf.for %step = %c0 to %steps step %c1 iter_args(%before = %zero) -> !acc {
        func.call @stage(%a, %m, %k, %row, %step, %a_staged, %shared) : !stage
        func.call @stage(%b, %n, %k, %column, %step, %b_staged, %shared) : !stage
        gpu.barrier
        %right = layout.load_fragment %b_staged, %rights[%thread, _, _, _] collective
            : !tile, vector<2x4x4xf16>
        %left = layout.load_fragment %a_staged, %lefts[%thread, _, _, _] collective
            : !tile, vector<2x2x8xf16>
        %after = layout.mma m16n8k16_f16 %left, %right, %before
            : vector<2x2x8xf16>, vector<2x4x4xf16>, !acc
        gpu.barrier
        scf.yield %after : !acc
      }

      %matrix = layout.row_major (%m, %n)
      %all = layout.identity_layout (%m, %n)
      %in_tile = layout.local_tile %all, [64, 64], [%row, %column] extend
      %coords = layout.compose %in_tile, %c_tv
      layout.store_fragment %acc, %c, %matrix at %coords[%thread, _, _, _]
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
    %c64 = arith.constant 64 : index
    %c97 = arith.constant 97 : index
    %c101 = arith.constant 101 : index
    %c128 = arith.constant 128 : index
    %none = arith.constant 0 : i32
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

    %down = arith.ceildivui %m, %c64 : index
    %across = arith.ceildivui %n, %c64 : index
    gpu.launch_func @kernels::@gemm
        blocks in (%across, %down, %c1) threads in (%c128, %c1, %c1)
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
    vector.print str " gemm, mismatches: "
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
    %c40 = arith.constant 40 : index
    %c64 = arith.constant 64 : index
    %c70 = arith.constant 70 : index
    %c100 = arith.constant 100 : index
    %c128 = arith.constant 128 : index
    %whole = func.call @check(%c128, %c64, %c64) : (index, index, index) -> i32
    %ragged = func.call @check(%c100, %c70, %c40) : (index, index, index) -> i32
    %least = func.call @check(%c1, %c2, %c8) : (index, index, index) -> i32
    %either = arith.ori %whole, %ragged : i32
    %any = arith.ori %either, %least : i32
    return %any : i32
  }
}
