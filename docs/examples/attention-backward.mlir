// The gradients of attention for the keys and the values, with heads of size 64 and any
// lengths. A block takes 64 keys, 16 for each warp, and goes through the queries in tiles
// of 64. %lse has log2 of each query's softmax denominator, and %delta its dO . O.

!halves = memref<?xf16>
!floats = memref<?xf32>
!tile = memref<4096xf16, #gpu.address_space<workgroup>>
!fetch = (!halves, index, index, !tile, !layout.layout) -> ()
!acc = vector<8x1x4xf32>
!narrow = vector<8x1x4xf16>
!left = vector<4x1x8xf16>
!right = vector<4x8x4xf16>
!put = (!acc, !halves, index, !layout.layout) -> ()

module attributes {gpu.container_module} {
  gpu.module @kernels {
    // Begins to copy 64 rows, with zeros past the end.
    func.func private @fetch(%any: !halves, %n: index, %block: index, %staged: !tile,
        %shared: !layout.layout) {
      %t = gpu.thread_id x
      %buffer = memref.assume_alignment %any, 16 : !halves
      %tv = layout.copy_layout (16,8):(8,1), (1,8):(0,1), (64, 64)
      %matrix = layout.row_major (%n, 64)
      %all = layout.identity_layout (%n, 64)
      %tile = layout.local_tile %all, [64, 64], [%block, 0] extend
      %from = layout.compose %tile, %tv
      %to = layout.compose %shared, %tv
      layout.copy %buffer, %matrix at %from[%t, _, _, _] to %staged, %to[%t, _, _, _]
          async zero_fill : !halves, !tile
      return
    }

    func.func private @put(%acc: !acc, %any: !halves, %n: index, %places: !layout.layout) {
      %buffer = memref.assume_alignment %any, 16 : !halves
      %matrix = layout.row_major (%n, 64)
      %narrow = arith.truncf %acc : !acc to !narrow
      layout.store_fragment %narrow, %buffer, %matrix at %places[_, _, _] : !halves, !narrow
      return
    }

    gpu.func @attention_backward(%q: !halves, %k: !halves, %v: !halves, %do: !halves,
        %lse: !floats, %delta: !floats, %dk: !halves, %dv: !halves, %queries: index, %keys: index)
        workgroup(%qs: !tile, %ks: !tile, %vs: !tile, %dos: !tile) kernel
        attributes {known_block_size = array<i32: 128, 1, 1>} {
      %c0 = arith.constant 0 : index
      %c1 = arith.constant 1 : index
      %zero = arith.constant dense<0.0> : !acc
      // 1 / sqrt(64), and that times log2(e).
      %eighth = arith.constant dense<0.125> : !acc
      %scale = arith.constant dense<0.180336878> : !acc
      %t = gpu.thread_id x
      %block = gpu.block_id x
      %m = layout.assume %queries min 1 max 32768
      %n = layout.assume %keys min 1 max 32768
      %shared = layout.shared_layout f16, k_major, (64, 64)
      %transposed = layout.select %shared, (1, 0)
      %a_tv = layout.mma_a m16n8k16_f16, 4:1, (64, 64)
      %b_tv = layout.mma_b m16n8k16_f16, 4:1, (64, 64)
      %c_tv = layout.mma_c m16n8k16_f16, 4:1, (64, 64)
      %lefts = layout.compose %shared, %a_tv
      %rights = layout.compose %shared, %b_tv
      %turned = layout.compose %transposed, %b_tv
      // The scores are (key, query). Past the last query, Q and dO are zero.
      %by_query = layout.make (64, %m):(0, 1)
      %pairs = layout.identity_layout (%n, %m)
      %tiles = layout.zipped_divide %pairs, [64, 64] extend
      %mine = layout.compose %tiles, [%c_tv, _]

      func.call @fetch(%k, %n, %block, %ks, %shared) : !fetch
      func.call @fetch(%v, %n, %block, %vs, %shared) : !fetch
      %steps = layout.ceil_div (%m), (64)
      %sums:2 = scf.for %step = %c0 to %steps step %c1
          iter_args(%old_dk = %zero, %old_dv = %zero) -> (!acc, !acc) {
        func.call @fetch(%q, %m, %step, %qs, %shared) : !fetch
        func.call @fetch(%do, %m, %step, %dos, %shared) : !fetch
        nvvm.cp.async.commit.group
        %now = layout.slice %mine[(%t, _, _, _), (0, %step)]
        %l = layout.load_fragment %lse, %by_query at %now[_, _, _] : !floats, !acc
        %d = layout.load_fragment %delta, %by_query at %now[_, _, _] : !floats, !acc
        nvvm.cp.async.wait.group 0
        gpu.barrier
        %kx = layout.load_fragment %ks, %lefts[%t, _, _, _] collective : !tile, !left
        %qx = layout.load_fragment %qs, %rights[%t, _, _, _] collective : !tile, !right
        %s = layout.mma m16n8k16_f16 %kx, %qx, %zero : !left, !right, !acc
        %vx = layout.load_fragment %vs, %lefts[%t, _, _, _] collective : !tile, !left
        %dox = layout.load_fragment %dos, %rights[%t, _, _, _] collective : !tile, !right
        %dp = layout.mma m16n8k16_f16 %vx, %dox, %zero : !left, !right, !acc
        %shift = arith.negf %l : !acc
        %exponent = math.fma %s, %scale, %shift : !acc
        %p = math.exp2 %exponent fastmath<afn> : !acc
        %centred = arith.subf %dp, %d : !acc
        %ds = arith.mulf %p, %centred : !acc
        %p16 = arith.truncf %p : !acc to !narrow
        %ds16 = arith.truncf %ds : !acc to !narrow
        %px = layout.convert %p16 from %c_tv[%t, _, _, _] to %a_tv[%t, _, _, _] : !narrow to !left
        %dsx = layout.convert %ds16 from %c_tv[%t, _, _, _] to %a_tv[%t, _, _, _] : !narrow to !left
        %dot = layout.load_fragment %dos, %turned[%t, _, _, _] collective : !tile, !right
        %new_dv = layout.mma m16n8k16_f16 %px, %dot, %old_dv : !left, !right, !acc
        %qt = layout.load_fragment %qs, %turned[%t, _, _, _] collective : !tile, !right
        %new_dk = layout.mma m16n8k16_f16 %dsx, %qt, %old_dk : !left, !right, !acc
        gpu.barrier
        scf.yield %new_dk, %new_dv : !acc, !acc
      }
      %scaled = arith.mulf %sums#0, %eighth : !acc
      %places = layout.slice %mine[(%t, _, _, _), (%block, 0)]
      func.call @put(%scaled, %dk, %n, %places) : !put
      func.call @put(%sums#1, %dv, %n, %places) : !put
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

  // 1 if the row of the buffer is not close to `wanted`.
  func.func @compare(%buffer: !halves, %row: index, %wanted: vector<64xf32>) -> i32 {
    %tolerance = arith.constant dense<0.02> : vector<64xf32>
    %found = func.call @read_row(%buffer, %row) : (!halves, index) -> vector<64xf32>
    %errors = arith.subf %wanted, %found : vector<64xf32>
    %distances = math.absf %errors : vector<64xf32>
    %sizes = math.absf %wanted : vector<64xf32>
    %limits = math.fma %sizes, %tolerance, %tolerance : vector<64xf32>
    %far = arith.cmpf ugt, %distances, %limits : vector<64xf32>
    %differs = vector.reduction <or>, %far : vector<64xi1> into i1
    %one = arith.extui %differs : i1 to i32
    return %one : i32
  }

  func.func @dot(%a: vector<64xf32>, %b: vector<64xf32>) -> f32 {
    %products = arith.mulf %a, %b : vector<64xf32>
    %sum = vector.reduction <add>, %products : vector<64xf32> into f32
    return %sum : f32
  }

  // Runs the kernel and compares each row with a plain loop nest. Any numbers will do for
  // lse and delta.
  func.func @check(%m: index, %n: index) -> i32 {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %c7 = arith.constant 7 : index
    %c64 = arith.constant 64 : index
    %c113 = arith.constant 113 : index
    %c127 = arith.constant 127 : index
    %c128 = arith.constant 128 : index
    %c131 = arith.constant 131 : index
    %c137 = arith.constant 137 : index
    %none = arith.constant 0 : i32
    %scale = arith.constant 0.180336878 : f32
    %eighth = arith.constant 0.125 : f32
    %base = arith.constant 8.0 : f32
    %zeros = arith.constant dense<0.0> : vector<64xf32>
    %q_size = arith.muli %m, %c64 : index
    %k_size = arith.muli %n, %c64 : index
    %q = func.call @make_operand(%q_size, %c113) : (index, index) -> !halves
    %k = func.call @make_operand(%k_size, %c127) : (index, index) -> !halves
    %v = func.call @make_operand(%k_size, %c131) : (index, index) -> !halves
    %do = func.call @make_operand(%q_size, %c137) : (index, index) -> !halves
    %dk = func.call @make_operand(%k_size, %c1) : (index, index) -> !halves
    %dv = func.call @make_operand(%k_size, %c1) : (index, index) -> !halves
    %lse = memref.alloc(%m) : !floats
    %delta = memref.alloc(%m) : !floats
    scf.for %i = %c0 to %m step %c1 {
      %small = arith.remui %i, %c7 : index
      %number = arith.index_cast %small : index to i32
      %real = arith.sitofp %number : i32 to f32
      %logarithm = math.fma %real, %eighth, %base : f32
      memref.store %logarithm, %lse[%i] : !floats
      memref.store %real, %delta[%i] : !floats
    }

    %blocks = arith.ceildivui %n, %c64 : index
    gpu.launch_func @kernels::@attention_backward
        blocks in (%blocks, %c1, %c1) threads in (%c128, %c1, %c1)
        args(%q : !halves, %k : !halves, %v : !halves, %do : !halves, %lse : !floats,
             %delta : !floats, %dk : !halves, %dv : !halves, %m : index, %n : index)

    %wrong = scf.for %j = %c0 to %n step %c1 iter_args(%count = %none) -> i32 {
      %key = func.call @read_row(%k, %j) : (!halves, index) -> vector<64xf32>
      %value = func.call @read_row(%v, %j) : (!halves, index) -> vector<64xf32>
      %sums:2 = scf.for %i = %c0 to %m step %c1
          iter_args(%old_dk = %zeros, %old_dv = %zeros) -> (vector<64xf32>, vector<64xf32>) {
        %query = func.call @read_row(%q, %i) : (!halves, index) -> vector<64xf32>
        %change = func.call @read_row(%do, %i) : (!halves, index) -> vector<64xf32>
        %s = func.call @dot(%query, %key) : (vector<64xf32>, vector<64xf32>) -> f32
        %dp = func.call @dot(%change, %value) : (vector<64xf32>, vector<64xf32>) -> f32
        %l = memref.load %lse[%i] : !floats
        %d = memref.load %delta[%i] : !floats
        %scaled = arith.mulf %s, %scale : f32
        %exponent = arith.subf %scaled, %l : f32
        %p = math.exp2 %exponent : f32
        %centred = arith.subf %dp, %d : f32
        %unscaled = arith.mulf %p, %centred : f32
        %ds = arith.mulf %unscaled, %eighth : f32
        %ps = vector.broadcast %p : f32 to vector<64xf32>
        %dss = vector.broadcast %ds : f32 to vector<64xf32>
        %new_dk = math.fma %dss, %query, %old_dk : vector<64xf32>
        %new_dv = math.fma %ps, %change, %old_dv : vector<64xf32>
        scf.yield %new_dk, %new_dv : vector<64xf32>, vector<64xf32>
      }
      %in_dk = func.call @compare(%dk, %j, %sums#0) : (!halves, index, vector<64xf32>) -> i32
      %in_dv = func.call @compare(%dv, %j, %sums#1) : (!halves, index, vector<64xf32>) -> i32
      %both = arith.addi %in_dk, %in_dv : i32
      %more = arith.addi %count, %both : i32
      scf.yield %more : i32
    }
    vector.print %m : index punctuation <no_punctuation>
    vector.print str " x "
    vector.print %n : index punctuation <no_punctuation>
    vector.print str " attention backward, mismatches: "
    vector.print %wrong : i32
    memref.dealloc %q : !halves
    memref.dealloc %k : !halves
    memref.dealloc %v : !halves
    memref.dealloc %do : !halves
    memref.dealloc %dk : !halves
    memref.dealloc %dv : !halves
    memref.dealloc %lse : !floats
    memref.dealloc %delta : !floats
    return %wrong : i32
  }

  func.func @main() -> i32 {
    %c1 = arith.constant 1 : index
    %c64 = arith.constant 64 : index
    %c77 = arith.constant 77 : index
    %c128 = arith.constant 128 : index
    %c150 = arith.constant 150 : index
    %whole = func.call @check(%c128, %c64) : (index, index) -> i32
    %ragged = func.call @check(%c150, %c77) : (index, index) -> i32
    %least = func.call @check(%c1, %c1) : (index, index) -> i32
    %either = arith.ori %whole, %ragged : i32
    %any = arith.ori %either, %least : i32
    return %any : i32
  }
}
