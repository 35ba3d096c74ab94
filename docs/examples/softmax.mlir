// The softmax of each row, by one warp: its maximum, its sum, and the quotients. Rows
// have any length, and begin at multiples of four elements. So all accesses have 128
// bits, but for one at the end of a row.

!buffer = memref<?xf32>
!four = vector<4xf32>

module attributes {gpu.container_module} {
  gpu.module @kernels {
    gpu.func @softmax(%source_any: !buffer, %target_any: !buffer, %length: index,
        %row_pitch: index) kernel attributes {known_block_size = array<i32: 32, 1, 1>} {
      %c0 = arith.constant 0 : index
      %c1 = arith.constant 1 : index
      %zero = arith.constant 0.0 : f32
      %nothing = arith.constant 0xFF800000 : f32
      %lane = gpu.thread_id x
      %row = gpu.block_id x
      %source = memref.assume_alignment %source_any, 16 : !buffer
      %target = memref.assume_alignment %target_any, 16 : !buffer
      %n = layout.assume %length min 1 max 32768
      %pitch = layout.assume %row_pitch divisible_by 4 max 32768
      %steps = layout.ceil_div (%n), (128)
      // (lane, value, step) to a column, and with a row to its element.
      %columns = layout.copy_layout 32:1, 4:1, 32768
      %matrix = layout.make (32768, 32768):(1, %pitch)
      %mine = layout.compose %matrix, [%columns, _]

      %own_most = scf.for %step = %c0 to %steps step %c1 iter_args(%old = %nothing) -> f32 {
        %x = layout.load_fragment %source, %mine[(%lane, _, %step), %row]
            inside %columns[%lane, _, %step] < (%n) fill %nothing : !buffer, !four
        %new = vector.reduction <maxnumf>, %x, %old : !four into f32
        scf.yield %new : f32
      }
      %most = gpu.subgroup_reduce maxnumf %own_most : (f32) -> f32
      %shift = vector.broadcast %most : f32 to !four
      %own_sum = scf.for %step = %c0 to %steps step %c1 iter_args(%old = %zero) -> f32 {
        %x = layout.load_fragment %source, %mine[(%lane, _, %step), %row]
            inside %columns[%lane, _, %step] < (%n) fill %nothing : !buffer, !four
        %shifted = arith.subf %x, %shift : !four
        %terms = math.exp %shifted fastmath<afn> : !four
        %new = vector.reduction <add>, %terms, %old : !four into f32
        scf.yield %new : f32
      }
      %sum = gpu.subgroup_reduce add %own_sum : (f32) -> f32
      %sums = vector.broadcast %sum : f32 to !four
      scf.for %step = %c0 to %steps step %c1 {
        %x = layout.load_fragment %source, %mine[(%lane, _, %step), %row]
            inside %columns[%lane, _, %step] < (%n) : !buffer, !four
        %shifted = arith.subf %x, %shift : !four
        %terms = math.exp %shifted fastmath<afn> : !four
        %y = arith.divf %terms, %sums fastmath<afn> : !four
        layout.store_fragment %y, %target, %mine[(%lane, _, %step), %row]
            inside %columns[%lane, _, %step] < (%n) : !buffer, !four
      }
      gpu.return
    }
  }

  // Runs the kernel and compares it with a plain loop nest. What lies between the
  // rows has to stay as it is.
  func.func @check(%m: index, %n: index, %pitch: index) -> i32 {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %c32 = arith.constant 32 : index
    %c101 = arith.constant 101 : index
    %none = arith.constant 0 : i32
    %zero = arith.constant 0.0 : f32
    %eighth = arith.constant 0.125 : f32
    %blank = arith.constant 7.0 : f32
    %tolerance = arith.constant 1.0e-4 : f32
    %size = arith.muli %m, %pitch : index
    %source = memref.alloc(%size) {alignment = 16} : !buffer
    %target = memref.alloc(%size) {alignment = 16} : !buffer
    scf.for %p = %c0 to %size step %c1 {
      %square = arith.muli %p, %p : index
      %small = arith.remui %square, %c101 : index
      %number = arith.index_cast %small : index to i32
      %real = arith.sitofp %number : i32 to f32
      %value = arith.mulf %real, %eighth : f32
      memref.store %value, %source[%p] : !buffer
      memref.store %blank, %target[%p] : !buffer
    }

    gpu.launch_func @kernels::@softmax blocks in (%m, %c1, %c1) threads in (%c32, %c1, %c1)
        args(%source : !buffer, %target : !buffer, %n : index, %pitch : index)

    %wrong = scf.for %start = %c0 to %size step %pitch iter_args(%before = %none) -> i32 {
      %end = arith.addi %start, %n : index
      %next = arith.addi %start, %pitch : index
      %sum = scf.for %p = %start to %end step %c1 iter_args(%so_far = %zero) -> f32 {
        %x = memref.load %source[%p] : !buffer
        %term = math.exp %x : f32
        %more = arith.addf %so_far, %term : f32
        scf.yield %more : f32
      }
      %after = scf.for %p = %start to %next step %c1 iter_args(%count = %before) -> i32 {
        %x = memref.load %source[%p] : !buffer
        %term = math.exp %x : f32
        %share = arith.divf %term, %sum : f32
        %is_in_row = arith.cmpi ult, %p, %end : index
        %wanted = arith.select %is_in_row, %share, %blank : f32
        %found = memref.load %target[%p] : !buffer
        %error = arith.subf %wanted, %found : f32
        %relative = arith.divf %error, %wanted : f32
        %magnitude = math.absf %relative : f32
        %differs = arith.cmpf ugt, %magnitude, %tolerance : f32
        %one = arith.extui %differs : i1 to i32
        %more = arith.addi %count, %one : i32
        scf.yield %more : i32
      }
      scf.yield %after : i32
    }
    vector.print %m : index punctuation <no_punctuation>
    vector.print str " x "
    vector.print %n : index punctuation <no_punctuation>
    vector.print str " softmax, mismatches: "
    vector.print %wrong : i32
    memref.dealloc %source : !buffer
    memref.dealloc %target : !buffer
    return %wrong : i32
  }

  func.func @main() -> i32 {
    %c1 = arith.constant 1 : index
    %c4 = arith.constant 4 : index
    %c7 = arith.constant 7 : index
    %c256 = arith.constant 256 : index
    %c1003 = arith.constant 1003 : index
    %c1008 = arith.constant 1008 : index
    %whole = func.call @check(%c4, %c256, %c256) : (index, index, index) -> i32
    %ragged = func.call @check(%c7, %c1003, %c1008) : (index, index, index) -> i32
    %least = func.call @check(%c1, %c1, %c4) : (index, index, index) -> i32
    %either = arith.ori %whole, %ragged : i32
    %any = arith.ori %either, %least : i32
    return %any : i32
  }
}
