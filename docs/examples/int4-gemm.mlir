// C = A * transpose(W * S), where W is a row-major matrix of signed 4-bit weights, and each
// 128 of them along k share a scale. A block of four warps makes 32 rows and 64 columns
// of C. k must be a multiple of 32, and n of 8.
//
// The weights are operand A of the tensor cores, so the product comes out transposed. A sum
// may take k in any order. In #order, a thread's 32 weights of a row are 16 adjacent bytes.

!halves = memref<?xf16>
!words = memref<?xi32>
!stages = memref<8192xf16, #gpu.address_space<workgroup>>
!left = vector<8x1x8xf16>
!right = vector<8x4x4xf16>
!acc = vector<4x1x4xf32>
#order = #layout.layout<(64,(2,4,16)):(1,(64,2048,128))>
// (place in the tile of A, step), as it is copied, and as it is read in that order.
#copied = #layout.layout<S<2,3,3> o ((32,128),(2,129)):((128,1),(4096,0))>
#read = #layout.layout<S<2,3,3> o ((32,(2,4,16)),(2,129)):((128,(1,32,2)),(4096,0))>

module attributes {gpu.container_module} {
  gpu.module @kernels {
    gpu.func @int4_gemm(%a_any: !halves, %w_any: !words, %s: !halves, %c_any: !halves,
        %rows: index, %columns: index, %depth: index) workgroup(%staged: !stages) kernel
        attributes {known_block_size = array<i32: 128, 1, 1>} {
      %c0 = arith.constant 0 : index
      %c1 = arith.constant 1 : index
      %zero = arith.constant dense<0.0> : !acc
      %t = gpu.thread_id x
      %row = gpu.block_id y
      %column = gpu.block_id x
      %a = memref.assume_alignment %a_any, 16 : !halves
      %w = memref.assume_alignment %w_any, 16 : !words
      %c = memref.assume_alignment %c_any, 16 : !halves
      %m = layout.assume %rows min 1 max 32768
      %n = layout.assume %columns divisible_by 8 min 8 max 32768
      %k = layout.assume %depth divisible_by 32 min 32 max 32768
      %steps = layout.ceil_div (%k), (128)
      %inputs = layout.row_major (%m, %k)
      %weights = layout.row_major (%n, %k)
      %copy_tv = layout.copy_layout (8,16):(16,1), (1,8):(0,1), (32, 128)
      %a_tv = layout.mma_a m16n8k16_f16, 4:1, (64, 128)
      %b_tv = layout.mma_b m16n8k16_f16, 4:1, (32, 128)
      %c_tv = layout.mma_c m16n8k16_f16, 4:1, (64, 32)
      %order = layout.constant #order
      %copied = layout.constant #copied
      %read = layout.constant #read
      %w_tv = layout.compose %order, %a_tv
      // The copy runs one step ahead, so its steps have no end.
      %in_a = layout.identity_layout (%m, _)
      %in_w = layout.identity_layout (%n, %k)
      %a_tiles = layout.zipped_divide %in_a, [32, 128] extend
      %w_tiles = layout.zipped_divide %in_w, [64, 128] extend
      %from = layout.compose %a_tiles, [%copy_tv, _]
      %mine = layout.compose %w_tiles, [%w_tv, _]
      %to = layout.compose %copied, [%copy_tv, _]
      %rights = layout.compose %read, [%b_tv, _]

      layout.copy %a, %inputs at %from[(%t, _, _, _), (%row, 0)]
          to %staged, %to[(%t, _, _, _), 0] async zero_fill : !halves, !stages
      %acc = scf.for %step = %c0 to %steps step %c1 iter_args(%before = %zero) -> !acc {
        %packed = layout.load_fragment %w, %weights at %mine[(%t, _, _, _), (%column, %step)]
            : !words, vector<8x1x8xi4>
        %group = arith.muli %step, %n : index
        %by_row = layout.make %group + (%n, 128):(1, 0)
        %scales = layout.load_fragment %s, %by_row at %mine[(%t, _, _, _), (%column, 0)]
            : !halves, !left
        nvvm.cp.async.commit.group
        nvvm.cp.async.wait.group 0
        gpu.barrier
        %next = arith.addi %step, %c1 : index
        layout.copy %a, %inputs at %from[(%t, _, _, _), (%row, %next)]
            to %staged, %to[(%t, _, _, _), %next] async zero_fill : !halves, !stages
        %integers = arith.sitofp %packed : vector<8x1x8xi4> to !left
        %left = arith.mulf %integers, %scales : !left
        %right = layout.load_fragment %staged, %rights[(%t, _, _, _), %step] : !stages, !right
        %after = layout.mma m16n8k16_f16 %left, %right, %before : !left, !right, !acc
        scf.yield %after : !acc
      }

      %narrow = arith.truncf %acc : !acc to vector<4x1x4xf16>
      %row_tv = layout.copy_layout (8,16):(1,8), (8,1):(1,0), (64, 32)
      %result = layout.convert %narrow from %c_tv[%t, _, _, _] to %row_tv[%t, _, _, _]
          : vector<4x1x4xf16> to vector<16xf16>
      %outputs = layout.column_major (%n, %m)
      %in_c = layout.identity_layout (%n, %m)
      %tile = layout.local_tile %in_c, [64, 32], [%column, %row] extend
      %places = layout.compose %tile, %row_tv
      layout.store_fragment %result, %c, %outputs at %places[%t, _, _, _] : !halves, vector<16xf16>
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

  // Runs the kernel and compares it with a plain loop nest.
  func.func @check(%m: index, %n: index, %k: index) -> i32 {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %c8 = arith.constant 8 : index
    %c32 = arith.constant 32 : index
    %c64 = arith.constant 64 : index
    %c113 = arith.constant 113 : index
    %c128 = arith.constant 128 : index
    %c131 = arith.constant 131 : index
    %none = arith.constant 0 : i32
    %mixer = arith.constant 0x9E3779B1 : i32
    %zero = arith.constant 0.0 : f32
    %tolerance = arith.constant 0.002 : f32
    %groups = arith.ceildivui %k, %c128 : index
    %words = arith.divui %k, %c8 : index
    %a_size = arith.muli %m, %k : index
    %w_size = arith.muli %n, %words : index
    %s_size = arith.muli %groups, %n : index
    %c_size = arith.muli %m, %n : index
    %a = func.call @make_operand(%a_size, %c113) : (index, index) -> !halves
    %s = func.call @make_operand(%s_size, %c131) : (index, index) -> !halves
    %c = func.call @make_operand(%c_size, %c1) : (index, index) -> !halves
    %w = memref.alloc(%w_size) {alignment = 16} : !words
    scf.for %p = %c0 to %w_size step %c1 {
      %number = arith.index_cast %p : index to i32
      %bits = arith.muli %number, %mixer : i32
      memref.store %bits, %w[%p] : !words
    }

    %down = arith.ceildivui %m, %c32 : index
    %across = arith.ceildivui %n, %c64 : index
    gpu.launch_func @kernels::@int4_gemm
        blocks in (%across, %down, %c1) threads in (%c128, %c1, %c1)
        args(%a : !halves, %w : !words, %s : !halves, %c : !halves,
             %m : index, %n : index, %k : index)

    %wrong = scf.for %p = %c0 to %c_size step %c1 iter_args(%count = %none) -> i32 {
      %i, %j = affine.delinearize_index %p into (%n) : index, index
      %wanted = scf.for %q = %c0 to %k step %c1 iter_args(%sum = %zero) -> f32 {
        %a_at = affine.linearize_index [%i, %q] by (%k) : index
        %w_at = affine.apply affine_map<(j, q)[w] -> (j * w + q floordiv 8)>(%j, %q)[%words]
        %s_at = affine.apply affine_map<(j, q)[n] -> (q floordiv 128 * n + j)>(%j, %q)[%n]
        %bit = affine.apply affine_map<(q) -> (q mod 8 * 4)>(%q)
        %x = memref.load %a[%a_at] : !halves
        %word = memref.load %w[%w_at] : !words
        %scale = memref.load %s[%s_at] : !halves
        %shift = arith.index_cast %bit : index to i32
        %shifted = arith.shrui %word, %shift : i32
        %weight = arith.trunci %shifted : i32 to i4
        %real = arith.sitofp %weight : i4 to f16
        %y = arith.mulf %real, %scale : f16
        %wide_x = arith.extf %x : f16 to f32
        %wide_y = arith.extf %y : f16 to f32
        %next = math.fma %wide_x, %wide_y, %sum : f32
        scf.yield %next : f32
      }
      %narrow = memref.load %c[%p] : !halves
      %found = arith.extf %narrow : f16 to f32
      %error = arith.subf %wanted, %found : f32
      %distance = math.absf %error : f32
      %size = math.absf %wanted : f32
      %limit = math.fma %size, %tolerance, %tolerance : f32
      %differs = arith.cmpf ugt, %distance, %limit : f32
      %one = arith.extui %differs : i1 to i32
      %total = arith.addi %count, %one : i32
      scf.yield %total : i32
    }
    vector.print %m : index punctuation <no_punctuation>
    vector.print str " x "
    vector.print %n : index punctuation <no_punctuation>
    vector.print str " x "
    vector.print %k : index punctuation <no_punctuation>
    vector.print str " int4 gemm, mismatches: "
    vector.print %wrong : i32
    memref.dealloc %a : !halves
    memref.dealloc %w : !words
    memref.dealloc %s : !halves
    memref.dealloc %c : !halves
    return %wrong : i32
  }

  func.func @main() -> i32 {
    %c1 = arith.constant 1 : index
    %c8 = arith.constant 8 : index
    %c32 = arith.constant 32 : index
    %c37 = arith.constant 37 : index
    %c64 = arith.constant 64 : index
    %c72 = arith.constant 72 : index
    %c256 = arith.constant 256 : index
    %c416 = arith.constant 416 : index
    %whole = func.call @check(%c32, %c64, %c256) : (index, index, index) -> i32
    %ragged = func.call @check(%c37, %c72, %c416) : (index, index, index) -> i32
    %least = func.call @check(%c1, %c8, %c32) : (index, index, index) -> i32
    %either = arith.ori %whole, %ragged : i32
    %any = arith.ori %either, %least : i32
    return %any : i32
  }
}
