// One flat index into a layout with three run-time extents, per element.

!buffer = memref<?xf32>

module attributes {gpu.container_module} {
  gpu.module @kernels {
    gpu.func @gather(%source: !buffer, %target: !buffer, %a: index, %b: index, %c: index)
        kernel attributes {known_block_size = array<i32: 256, 1, 1>} {
      %c256 = arith.constant 256 : index
      %thread = gpu.thread_id x
      %x = layout.assume %a min 1 max 1024
      %y = layout.assume %b min 1 max 1024
      %z = layout.assume %c min 1 max 1024
      %tensor = layout.row_major (%x, %y, %z)
      %size = layout.size %tensor
      scf.for %k = %thread to %size step %c256 {
        %value = layout.load %source, %tensor[%k] : !buffer
        memref.store %value, %target[%k] : !buffer
      } {loop_annotation = #llvm.loop_annotation<unroll = <disable = true>>}
      gpu.return
    }
  }

  func.func @launch(%source: !buffer, %target: !buffer, %a: index, %b: index, %c: index) {
    %c1 = arith.constant 1 : index
    %c256 = arith.constant 256 : index
    gpu.launch_func @kernels::@gather blocks in (%c1, %c1, %c1) threads in (%c256, %c1, %c1)
        args(%source : !buffer, %target : !buffer, %a : index, %b : index, %c : index)
    return
  }

  // Index (i, j, k), with i fastest, lies at 35i + 7j + k.
  func.func @main() -> i32 {
    %a = arith.constant 11 : index
    %b = arith.constant 5 : index
    %c = arith.constant 7 : index
    %size = arith.constant 385 : index
    %none = arith.constant 0 : i32
    %source = memref.alloc(%size) : !buffer
    %target = memref.alloc(%size) : !buffer
    affine.for %k = 0 to 385 {
      %number = arith.index_cast %k : index to i32
      %value = arith.sitofp %number : i32 to f32
      affine.store %value, %source[%k] : !buffer
    }
    call @launch(%source, %target, %a, %b, %c) : (!buffer, !buffer, index, index, index) -> ()
    %wrong = affine.for %k = 0 to 385 iter_args(%count = %none) -> i32 {
      %wanted = affine.load %source[%k mod 11 * 35 + %k floordiv 11 mod 5 * 7 + %k floordiv 55] : !buffer
      %found = affine.load %target[%k] : !buffer
      %differs = arith.cmpf une, %wanted, %found : f32
      %one = arith.extui %differs : i1 to i32
      %sum = arith.addi %count, %one : i32
      affine.yield %sum : i32
    }
    return %wrong : i32
  }
}
