// A 3 x 3 convolution of an image of any size, padded with zeros. The layout of all
// windows begins one row and one column before the image, and overlaps itself.

!buffer = memref<?xf32>
!window = vector<3x3xf32>

module attributes {gpu.container_module} {
  gpu.module @kernels {
    gpu.func @convolution(%source: !buffer, %weights: memref<3x3xf32>, %target: !buffer,
        %rows: index, %columns: index) kernel
        attributes {known_block_size = array<i32: 256, 1, 1>} {
      %c0 = arith.constant 0 : index
      %zero = arith.constant 0.0 : f32
      %thread = gpu.thread_id x
      %row = gpu.block_id y
      %column = gpu.block_id x
      %m = layout.assume %rows min 1 max 32768
      %n = layout.assume %columns min 1 max 32768

      // (row, column, column in the window, row in the window)
      %windows = layout.make -1 + -%n + (%m, %n, 3, 3):(%n, 1, 1, %n)
      %all = layout.make (-1, -1) + (%m, %n, 3, 3):(1 axis 0, 1 axis 1, 1 axis 1, 1 axis 0)
      %tiles = layout.zipped_divide %windows, [8, 32] extend
      %in_tiles = layout.zipped_divide %all, [8, 32] extend
      %tv = layout.copy_layout (8,32):(32,1), (1,1):(0,0), (8, 32)
      %from = layout.compose %tiles, [%tv, _]
      %coords = layout.compose %in_tiles, [%tv, _]
      %window = layout.load_fragment %source, %from[%thread, (%row, %column, _, _)]
          inside %coords[%thread, (%row, %column, _, _)] < (%m, %n) : !buffer, !window

      %filter = vector.transfer_read %weights[%c0, %c0], %zero : memref<3x3xf32>, !window
      %products = arith.mulf %window, %filter : !window
      %sum = vector.multi_reduction <add>, %products, %zero [0, 1] : !window to f32
      // The result goes where the middle of the window is.
      %exists = layout.inside %coords[%thread, (%row, %column, 1, 1)] < (%m, %n)
      layout.store %sum, %target, %from[%thread, (%row, %column, 1, 1)] if %exists : !buffer
      gpu.return
    }
  }

  // Runs the kernel and compares it with a plain loop nest. All sums are exact.
  func.func @check(%m: index, %n: index) -> i32 {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %c3 = arith.constant 3 : index
    %c8 = arith.constant 8 : index
    %c32 = arith.constant 32 : index
    %c256 = arith.constant 256 : index
    %none = arith.constant 0 : i32
    %zero = arith.constant 0.0 : f32
    %blank = arith.constant -1.0 : f32
    %filter = arith.constant dense<[[1.0, 2.0, 3.0], [5.0, 7.0, 11.0], [13.0, 17.0, 19.0]]> : !window
    %size = arith.muli %m, %n : index
    %source = memref.alloc(%size) : !buffer
    %target = memref.alloc(%size) : !buffer
    %weights = memref.alloc() : memref<3x3xf32>
    vector.transfer_write %filter, %weights[%c0, %c0] : !window, memref<3x3xf32>
    scf.for %p = %c0 to %size step %c1 {
      %number = arith.index_cast %p : index to i32
      %value = arith.sitofp %number : i32 to f32
      memref.store %value, %source[%p] : !buffer
      memref.store %blank, %target[%p] : !buffer
    }

    %down = arith.ceildivui %m, %c8 : index
    %across = arith.ceildivui %n, %c32 : index
    gpu.launch_func @kernels::@convolution
        blocks in (%across, %down, %c1) threads in (%c256, %c1, %c1)
        args(%source : !buffer, %weights : memref<3x3xf32>, %target : !buffer,
             %m : index, %n : index)

    %wrong = scf.for %p = %c0 to %size step %c1 iter_args(%count = %none) -> i32 {
      %i = arith.divui %p, %n : index
      %j = arith.remui %p, %n : index
      %wanted = scf.for %r = %c0 to %c3 step %c1 iter_args(%above = %zero) -> f32 {
        %with_row = scf.for %s = %c0 to %c3 step %c1 iter_args(%sum = %above) -> f32 {
          %y = affine.apply affine_map<()[i, r] -> (i + r - 1)>()[%i, %r]
          %x = affine.apply affine_map<()[j, s] -> (j + s - 1)>()[%j, %s]
          %has_row = arith.cmpi ult, %y, %m : index
          %has_column = arith.cmpi ult, %x, %n : index
          %exists = arith.andi %has_row, %has_column : i1
          %next = scf.if %exists -> f32 {
            %at = affine.apply affine_map<()[y, x, n] -> (y * n + x)>()[%y, %x, %n]
            %pixel = memref.load %source[%at] : !buffer
            %weight = memref.load %weights[%r, %s] : memref<3x3xf32>
            %product = arith.mulf %pixel, %weight : f32
            %more = arith.addf %sum, %product : f32
            scf.yield %more : f32
          } else {
            scf.yield %sum : f32
          }
          scf.yield %next : f32
        }
        scf.yield %with_row : f32
      }
      %found = memref.load %target[%p] : !buffer
      %differs = arith.cmpf une, %wanted, %found : f32
      %one = arith.extui %differs : i1 to i32
      %total = arith.addi %count, %one : i32
      scf.yield %total : i32
    }
    vector.print %m : index punctuation <no_punctuation>
    vector.print str " x "
    vector.print %n : index punctuation <no_punctuation>
    vector.print str " convolution, mismatches: "
    vector.print %wrong : i32
    memref.dealloc %source : !buffer
    memref.dealloc %target : !buffer
    memref.dealloc %weights : memref<3x3xf32>
    return %wrong : i32
  }

  func.func @main() -> i32 {
    %c1 = arith.constant 1 : index
    %c16 = arith.constant 16 : index
    %c37 = arith.constant 37 : index
    %c64 = arith.constant 64 : index
    %c70 = arith.constant 70 : index
    %whole = func.call @check(%c16, %c64) : (index, index) -> i32
    %ragged = func.call @check(%c37, %c70) : (index, index) -> i32
    %least = func.call @check(%c1, %c1) : (index, index) -> i32
    %either = arith.ori %whole, %ragged : i32
    %any = arith.ori %either, %least : i32
    return %any : i32
  }
}
