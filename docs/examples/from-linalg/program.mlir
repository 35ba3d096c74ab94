// Three ops on tensors, with no layout in sight. The script at the end tiles
// them, and to-gpu.txt has the upstream passes that make kernels of them.

!matrix = tensor<96x160xf32>
!tiles = tensor<6x5x16x32xf32>
!nchw = tensor<4x24x14x14xf32>
!nhwc = tensor<4x14x14x24xf32>
!bias = tensor<24xf32>

module attributes {transform.with_named_sequence} {
  func.func @pack(%in: !matrix, %out: !tiles) -> !tiles {
    %result = linalg.pack %in inner_dims_pos = [0, 1] inner_tiles = [16, 32]
        into %out : !matrix -> !tiles
    return %result : !tiles
  }

  func.func @transpose(%in: !nchw, %out: !nhwc) -> !nhwc {
    %result = linalg.transpose ins(%in : !nchw) outs(%out : !nhwc)
        permutation = [0, 2, 3, 1]
    return %result : !nhwc
  }

  func.func @broadcast(%in: !bias, %out: !nchw) -> !nchw {
    %result = linalg.broadcast ins(%in : !bias) outs(%out : !nchw)
        dimensions = [0, 2, 3]
    return %result : !nchw
  }

  func.func private @number(%k: index) -> f32 {
    %integer = arith.index_cast %k : index to i32
    %real = arith.sitofp %integer : i32 to f32
    return %real : f32
  }

  func.func private @count(%before: i32, %found: f32, %wanted: f32) -> i32 {
    %differs = arith.cmpf une, %found, %wanted : f32
    %one = arith.extui %differs : i1 to i32
    %after = arith.addi %before, %one : i32
    return %after : i32
  }

  // Each input holds the positions of its elements.
  func.func @main() -> i32 {
    %matrix = tensor.generate {
    ^bb0(%i: index, %j: index):
      %k = affine.linearize_index [%i, %j] by (96, 160) : index
      %x = func.call @number(%k) : (index) -> f32
      tensor.yield %x : f32
    } : !matrix
    %images = tensor.generate {
    ^bb0(%n: index, %c: index, %h: index, %w: index):
      %k = affine.linearize_index [%n, %c, %h, %w] by (4, 24, 14, 14) : index
      %x = func.call @number(%k) : (index) -> f32
      tensor.yield %x : f32
    } : !nchw
    %bias = tensor.generate {
    ^bb0(%c: index):
      %x = func.call @number(%c) : (index) -> f32
      tensor.yield %x : f32
    } : !bias

    %for_tiles = tensor.empty() : !tiles
    %for_moved = tensor.empty() : !nhwc
    %for_spread = tensor.empty() : !nchw
    %tiles = call @pack(%matrix, %for_tiles) : (!matrix, !tiles) -> !tiles
    %moved = call @transpose(%images, %for_moved) : (!nchw, !nhwc) -> !nhwc
    %spread = call @broadcast(%bias, %for_spread) : (!bias, !nchw) -> !nchw

    %none = arith.constant 0 : i32
    %in_tiles = affine.for %k = 0 to 15360 iter_args(%before = %none) -> i32 {
      %p, %i, %q, %j = affine.delinearize_index %k into (6, 16, 5, 32)
          : index, index, index, index
      %found = tensor.extract %tiles[%p, %q, %i, %j] : !tiles
      %wanted = func.call @number(%k) : (index) -> f32
      %after = func.call @count(%before, %found, %wanted) : (i32, f32, f32) -> i32
      affine.yield %after : i32
    }
    %all = affine.for %k = 0 to 18816 iter_args(%before = %in_tiles) -> i32 {
      %n, %c, %h, %w = affine.delinearize_index %k into (4, 24, 14, 14)
          : index, index, index, index
      %x = tensor.extract %moved[%n, %h, %w, %c] : !nhwc
      %position = func.call @number(%k) : (index) -> f32
      %next = func.call @count(%before, %x, %position) : (i32, f32, f32) -> i32
      %y = tensor.extract %spread[%n, %c, %h, %w] : !nchw
      %channel = func.call @number(%c) : (index) -> f32
      %after = func.call @count(%next, %y, %channel) : (i32, f32, f32) -> i32
      affine.yield %after : i32
    }
    vector.print str "pack, transpose and broadcast, mismatches: "
    vector.print %all : i32
    return %all : i32
  }

  transform.named_sequence @__transform_main(%root: !transform.any_op {transform.readonly}) {
    %pack = transform.structured.match ops{["linalg.pack"]} in %root
        : (!transform.any_op) -> !transform.op<"linalg.pack">
    %parts:3 = transform.structured.lower_pack %pack : (!transform.op<"linalg.pack">)
        -> (!transform.op<"tensor.pad">, !transform.op<"tensor.expand_shape">,
            !transform.op<"linalg.transpose">)
    %ops = transform.structured.match interface{LinalgOp} in %root
        : (!transform.any_op) -> !transform.any_op
    %element, %loop = transform.structured.tile_using_forall %ops tile_sizes [1, 1, 1, 1]
        : (!transform.any_op) -> (!transform.any_op, !transform.any_op)
    transform.yield
  }
}
