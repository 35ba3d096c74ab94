// Copies a matrix of any size into one with longer rows, for --chip=sm_90a. A single
// thread moves each tile through shared memory, and the tensor maps take care of the
// edges. The rows of both must be a multiple of 16 bytes apart. A store writes whole
// chunks of 16 bytes, so the target's rows are rounded up to that, with zeros.

!shorts = memref<?xi16>
!staged = memref<8192xi16, #gpu.address_space<workgroup>>
// Rows of 256 bytes are too long for the swizzle, so a tile takes two instructions.
#tile = #layout.layout<S<3,3,3> o (64,(64,2)):(64,(1,4096))>
!map = !layout.tensor_map<i16, #tile>
!barrier = !nvgpu.mbarrier.group<memorySpace = #gpu.address_space<workgroup>>

module attributes {gpu.container_module} {
  gpu.module @kernels {
    gpu.func @tma_copy(%source: !map, %target: !map, %rows: index, %columns: index)
        workgroup(%staged: !staged) kernel attributes {known_block_size = array<i32: 1, 1, 1>} {
      %c0 = arith.constant 0 : index
      %c1 = arith.constant 1 : index
      %first_phase = arith.constant false
      %patience = arith.constant 10000000 : index
      %row = gpu.block_id y
      %column = gpu.block_id x
      %m = layout.assume %rows min 1 max 1048576
      %n = layout.assume %columns min 1 max 1048576
      %tile = layout.constant #tile
      %all = layout.identity_layout (%m, %n)
      %coords = layout.local_tile %all, [64, 128], [%row, %column] extend

      %landed = nvgpu.mbarrier.create -> !barrier
      nvgpu.mbarrier.init %landed[%c0], %c1 : !barrier
      nvvm.fence.mbarrier.init
      %bytes = layout.copy %source, %coords[_, _] to %staged, %tile[_, _]
          async barrier %landed[%c0] : !map, !staged, !barrier
      nvgpu.mbarrier.arrive.expect_tx %landed[%c0], %bytes : !barrier
      nvgpu.mbarrier.try_wait.parity %landed[%c0], %first_phase, %patience : !barrier

      layout.copy %staged, %tile[_, _] to %target, %coords[_, _] async : !staged, !map
      nvvm.cp.async.bulk.commit.group
      // Shared memory has to last until the copy has read it.
      nvvm.cp.async.bulk.wait_group 0 {read}
      gpu.return
    }
  }

  // Runs the kernel, and compares each element of the target, its padding too.
  func.func @check(%m: index, %n: index) -> i32 {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %c64 = arith.constant 64 : index
    %c128 = arith.constant 128 : index
    %none = arith.constant 0 : i32
    %zero = arith.constant 0 : i16
    %blank = arith.constant -1 : i16
    %short = affine.apply affine_map<()[n] -> (n ceildiv 8 * 8)>()[%n]
    %long = affine.apply affine_map<()[n] -> (n + 24)>()[%short]
    %source_size = arith.muli %m, %short : index
    %target_size = arith.muli %m, %long : index
    %source = memref.alloc(%source_size) {alignment = 16} : !shorts
    %target = memref.alloc(%target_size) {alignment = 16} : !shorts
    scf.for %p = %c0 to %source_size step %c1 {
      %value = arith.index_cast %p : index to i16
      memref.store %value, %source[%p] : !shorts
    }
    linalg.fill ins(%blank : i16) outs(%target : !shorts)

    %from = layout.make (%m, %n):(%short, 1)
    %whole = layout.assume %short divisible_by 8
    %to = layout.make (%m, %whole):(%long, 1)
    %source_map = layout.tensor_map %source, %from : !shorts -> !map
    %target_map = layout.tensor_map %target, %to : !shorts -> !map
    %down = arith.ceildivui %m, %c64 : index
    %across = arith.ceildivui %n, %c128 : index
    gpu.launch_func @kernels::@tma_copy blocks in (%across, %down, %c1) threads in (%c1, %c1, %c1)
        args(%source_map : !map, %target_map : !map, %m : index, %n : index)

    %wrong = scf.for %p = %c0 to %target_size step %c1 iter_args(%count = %none) -> i32 {
      %i = arith.divui %p, %long : index
      %j = arith.remui %p, %long : index
      %start = arith.muli %i, %short : index
      %at = arith.addi %start, %j : index
      %copied = arith.index_cast %at : index to i16
      %exists = arith.cmpi ult, %j, %n : index
      %is_written = arith.cmpi ult, %j, %short : index
      %padding = arith.select %is_written, %zero, %blank : i16
      %wanted = arith.select %exists, %copied, %padding : i16
      %found = memref.load %target[%p] : !shorts
      %differs = arith.cmpi ne, %wanted, %found : i16
      %one = arith.extui %differs : i1 to i32
      %total = arith.addi %count, %one : i32
      scf.yield %total : i32
    }
    vector.print %m : index punctuation <no_punctuation>
    vector.print str " x "
    vector.print %n : index punctuation <no_punctuation>
    vector.print str " tma copy, mismatches: "
    vector.print %wrong : i32
    memref.dealloc %source : !shorts
    memref.dealloc %target : !shorts
    return %wrong : i32
  }

  func.func @main() -> i32 {
    %c1 = arith.constant 1 : index
    %c128 = arith.constant 128 : index
    %c150 = arith.constant 150 : index
    %c203 = arith.constant 203 : index
    %whole = func.call @check(%c128, %c128) : (index, index) -> i32
    %ragged = func.call @check(%c150, %c203) : (index, index) -> i32
    %least = func.call @check(%c1, %c1) : (index, index) -> i32
    %either = arith.ori %whole, %ragged : i32
    %any = arith.ori %either, %least : i32
    return %any : i32
  }
}
