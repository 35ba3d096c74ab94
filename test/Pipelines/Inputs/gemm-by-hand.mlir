// C = A * transpose(B) on tensor cores, with f16 operands and an f32 accumulator. A block
// of four warps makes a 64 x 64 tile of C, in steps of 32 along k, through
// swizzled shared memory. k must be a multiple of 8 and n of 2, for the vectors.

!halves = memref<?xf16>
!floats = memref<?xf32>
!tile = memref<2048xf16, #gpu.address_space<workgroup>>
!sums = memref<2x4xvector<2x2xf32>>
#unrolled = #llvm.loop_annotation<unroll = <full = true>>

module attributes {gpu.container_module} {
  gpu.module @kernels {
    // Copies one 64 x 32 tile to shared memory, with zeros past the edge.
    func.func private @stage(%buffer: !halves, %matrix: !layout.layout,
        %staged: !tile, %shared: !layout.layout, %row: index, %column: index) {
      %c0 = arith.constant 0 : index
      %c1 = arith.constant 1 : index
      %c2 = arith.constant 2 : index
      %thread = gpu.thread_id x
      // (thread, lane, step) to a place in the tile, counted column-major
      %owners = layout.constant #layout.layout<((4,32),8,2):((512,1),64,32)>
      %tile = layout.local_tile %matrix, [64, 32], [%row, %column] extend
      %from = layout.compose %tile, %owners
      %to = layout.compose %shared, %owners
      scf.for %step = %c0 to %c2 step %c1 {
        %place = layout.apply %owners[%thread, 0, %step]
        %exists = layout.in_bounds %matrix, [64, 32], [%place, (%row, %column)]
        %lanes = layout.load %buffer, %from[%thread, _, %step] if %exists
            : !halves, vector<8xf16>
        layout.store %lanes, %staged, %to[%thread, _, %step]
            : !tile, vector<8xf16>
      } {loop_annotation = #unrolled}
      return
    }

    gpu.func @gemm(%a_any: !halves, %b_any: !halves, %c_any: !floats,
        %rows: index, %columns: index, %depth: index)
        workgroup(%a_staged: !tile, %b_staged: !tile) kernel
        attributes {known_block_size = array<i32: 128, 1, 1>} {
      %c0 = arith.constant 0 : index
      %c1 = arith.constant 1 : index
      %c2 = arith.constant 2 : index
      %c4 = arith.constant 4 : index
      %no_a = arith.constant dense<0.0> : vector<4x2xf16>
      %no_b = arith.constant dense<0.0> : vector<2x2xf16>
      %zero = arith.constant dense<0.0> : vector<2x2xf32>
      %thread = gpu.thread_id x
      %row = gpu.block_id y
      %column = gpu.block_id x
      %a = memref.assume_alignment %a_any, 16 : !halves
      %b = memref.assume_alignment %b_any, 16 : !halves
      %c = memref.assume_alignment %c_any, 16 : !floats
      %m = layout.assume %rows min 1 max 32768
      %n = layout.assume %columns divisible_by 2 min 2 max 32768
      %k = layout.assume %depth divisible_by 8 min 8 max 32768

      %a_matrix = layout.row_major (%m, %k)
      %b_matrix = layout.row_major (%n, %k)
      %c_matrix = layout.row_major (%m, %n)
      %atom = layout.constant #layout.layout<S<2,3,3> o (8,32):(32,1)>
      %shared = layout.tile_to_shape %atom, (64, 32)

      // Which thread holds what in mma.sync m16n8k16, for 2 x 2 warps. The modes
      // are the thread, (pair, register), and the instruction's two indices.
      %a_owners = layout.constant
          #layout.layout<((4,8,2,2),(2,(2,2)),2,2):((128,1,32,0),(64,(8,512)),16,1024)>
      %b_owners = layout.constant
          #layout.layout<((4,8,2,2),(2,2),4,2):((128,1,0,32),(64,512),8,1024)>
      %c_owners = layout.constant
          #layout.layout<((4,8,2,2),(2,2),2,4):((128,1,32,2048),(64,8),16,512)>
      %a_fragments = layout.compose %shared, %a_owners
      %b_fragments = layout.compose %shared, %b_owners

      %sums = memref.alloca() : !sums
      scf.for %i = %c0 to %c2 step %c1 {
        scf.for %j = %c0 to %c4 step %c1 {
          memref.store %zero, %sums[%i, %j] : !sums
        } {loop_annotation = #unrolled}
      } {loop_annotation = #unrolled}

      %strip = layout.local_tile %a_matrix, [64, 32], [%row, _] extend
      %along_k = layout.mode %strip, 2
      %steps = layout.size %along_k
      scf.for %step = %c0 to %steps step %c1 {
        func.call @stage(%a, %a_matrix, %a_staged, %shared, %row, %step)
            : (!halves, !layout.layout, !tile, !layout.layout, index, index) -> ()
        func.call @stage(%b, %b_matrix, %b_staged, %shared, %column, %step)
            : (!halves, !layout.layout, !tile, !layout.layout, index, index) -> ()
        gpu.barrier
        scf.for %half = %c0 to %c2 step %c1 {
          scf.for %i = %c0 to %c2 step %c1 {
            %a0 = layout.load %a_staged, %a_fragments[%thread, (_, 0), %i, %half]
                : !tile, vector<2xf16>
            %a1 = layout.load %a_staged, %a_fragments[%thread, (_, 1), %i, %half]
                : !tile, vector<2xf16>
            %a2 = layout.load %a_staged, %a_fragments[%thread, (_, 2), %i, %half]
                : !tile, vector<2xf16>
            %a3 = layout.load %a_staged, %a_fragments[%thread, (_, 3), %i, %half]
                : !tile, vector<2xf16>
            %with_a0 = vector.insert %a0, %no_a[0] : vector<2xf16> into vector<4x2xf16>
            %with_a1 = vector.insert %a1, %with_a0[1] : vector<2xf16> into vector<4x2xf16>
            %with_a2 = vector.insert %a2, %with_a1[2] : vector<2xf16> into vector<4x2xf16>
            %left = vector.insert %a3, %with_a2[3] : vector<2xf16> into vector<4x2xf16>
            scf.for %j = %c0 to %c4 step %c1 {
              %b0 = layout.load %b_staged, %b_fragments[%thread, (_, 0), %j, %half]
                  : !tile, vector<2xf16>
              %b1 = layout.load %b_staged, %b_fragments[%thread, (_, 1), %j, %half]
                  : !tile, vector<2xf16>
              %with_b0 = vector.insert %b0, %no_b[0] : vector<2xf16> into vector<2x2xf16>
              %right = vector.insert %b1, %with_b0[1] : vector<2xf16> into vector<2x2xf16>
              %before = memref.load %sums[%i, %j] : !sums
              %after = nvgpu.mma.sync(%left, %right, %before) {mmaShape = [16, 8, 16]}
                  : (vector<4x2xf16>, vector<2x2xf16>, vector<2x2xf32>) -> vector<2x2xf32>
              memref.store %after, %sums[%i, %j] : !sums
            } {loop_annotation = #unrolled}
          } {loop_annotation = #unrolled}
        } {loop_annotation = #unrolled}
        gpu.barrier
      } {loop_annotation = #llvm.loop_annotation<unroll = <disable = true>>}

      %c_tile = layout.local_tile %c_matrix, [64, 64], [%row, %column] extend
      %results = layout.compose %c_tile, %c_owners
      scf.for %i = %c0 to %c2 step %c1 {
        scf.for %j = %c0 to %c4 step %c1 {
          %sum = memref.load %sums[%i, %j] : !sums
          %upper = vector.extract %sum[0] : vector<2xf32> from vector<2x2xf32>
          %lower = vector.extract %sum[1] : vector<2xf32> from vector<2x2xf32>
          scf.for %r = %c0 to %c2 step %c1 {
            %is_upper = arith.cmpi eq, %r, %c0 : index
            %pair = arith.select %is_upper, %upper, %lower : vector<2xf32>
            %place = layout.apply %c_owners[%thread, (0, %r), %i, %j]
            %exists = layout.in_bounds %c_matrix, [64, 64], [%place, (%row, %column)]
            layout.store %pair, %c, %results[%thread, (_, %r), %i, %j] if %exists
                : !floats, vector<2xf32>
          } {loop_annotation = #unrolled}
        } {loop_annotation = #unrolled}
      } {loop_annotation = #unrolled}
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
