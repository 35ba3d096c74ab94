// RUN: layout-opt %s --split-input-file --convert-layout-to-arith --verify-diagnostics

gpu.module @kernels {
  gpu.func @k(%x: vector<4xf32>, %n: index) kernel {
    %t = gpu.thread_id x
    %a = layout.row_major (32, 4)
    %b = layout.column_major (32, 4)
    // expected-error @below {{the size of the block is not a known one}}
    // expected-note @below {{known_block_size}}
    %y = layout.convert %x from %a[%t, _] to %b[%t, _] : vector<4xf32> to vector<4xf32>
    gpu.return
  }
}

// -----

gpu.module @kernels {
  gpu.func @k(%x: vector<4xf32>, %n: index) kernel
      attributes {known_block_size = array<i32: 32, 1, 1>} {
    %t = gpu.thread_id x
    %a = layout.row_major (64, 4)
    %b = layout.column_major (64, 4)
    // expected-error @below {{its layout has 64 threads, but the block only 32}}
    %y = layout.convert %x from %a[%t, _] to %b[%t, _] : vector<4xf32> to vector<4xf32>
    gpu.return
  }
}

// -----

gpu.module @kernels {
  gpu.func @k(%x: vector<4xf32>, %n: index) kernel
      attributes {known_block_size = array<i32: 32, 1, 1>} {
    %t = gpu.thread_id x
    %a = layout.row_major (32, 4)
    %b = layout.column_major (32, 4)
    // expected-error @below {{is not known to count 32 consecutive threads}}
    // expected-note @below {{from gpu.thread_id}}
    %y = layout.convert %x from %a[%n, _] to %b[%n, _] : vector<4xf32> to vector<4xf32>
    gpu.return
  }
}

// -----

gpu.module @kernels {
  gpu.func @k(%x: vector<4xf32>, %n: index) kernel
      attributes {known_block_size = array<i32: 128, 1, 1>} {
    %t = gpu.thread_id x
    %a = layout.row_major (64, 4)
    %b = layout.column_major (64, 4)
    affine.for %step = 0 to %n {
      // expected-error @below {{thread 64 of the block's 128 may run it, but is in no team of 64}}
      // expected-note @below {{scf.if}}
      %y = layout.convert %x from %a[%t, _] to %b[%t, _] : vector<4xf32> to vector<4xf32>
    }
    gpu.return
  }
}

// -----

gpu.module @kernels {
  gpu.func @k(%x: vector<4xf32>, %n: index) kernel
      attributes {known_block_size = array<i32: 64, 1, 1>} {
    %t = gpu.thread_id x
    %a = layout.row_major (64, 4)
    %b = layout.column_major (64, 4)
    %c32 = arith.constant 32 : index
    %is_first = arith.cmpi ult, %t, %c32 : index
    scf.if %is_first {
      // expected-error @below {{the threads 0 and 32 are in one team of 64, but only one of them runs it}}
      %y = layout.convert %x from %a[%t, _] to %b[%t, _] : vector<4xf32> to vector<4xf32>
    }
    gpu.return
  }
}

// -----

gpu.module @kernels {
  gpu.func @k(%x: vector<4xf32>, %n: index) kernel
      attributes {known_block_size = array<i32: 32, 1, 1>} {
    %t = gpu.thread_id x
    %a = layout.row_major (16, 4)
    %b = layout.column_major (16, 4)
    %c16 = arith.constant 16 : index
    %i = arith.remui %t, %c16 : index
    %is_first = arith.cmpi ult, %t, %c16 : index
    scf.if %is_first {
      // expected-error @below {{teams of 16 threads need their whole warp to run it}}
      %y = layout.convert %x from %a[%i, _] to %b[%i, _] : vector<4xf32> to vector<4xf32>
    }
    gpu.return
  }
}

// -----

gpu.module @kernels {
  gpu.func @k(%x: vector<4xf32>, %n: index) kernel
      attributes {known_block_size = array<i32: 32, 1, 1>} {
    %t = gpu.thread_id x
    %a = layout.make (32, 4):(1, 0)
    %b = layout.column_major (32, 4)
    // expected-error @below {{value 1 of thread 0 is to be the element at the place 32}}
    %y = layout.convert %x from %a[%t, _] to %b[%t, _] : vector<4xf32> to vector<4xf32>
    gpu.return
  }
}

// -----

gpu.module @kernels {
  gpu.func @k(%x: vector<4xf32>, %n: index) kernel
      attributes {known_block_size = array<i32: 32, 1, 1>} {
    %t = gpu.thread_id x
    %a = layout.row_major (32, 4)
    %rows = layout.make (32, 8):(1, 0)
    // expected-error @below {{the threads hold a tile of 128 places, but (32,8):(1,0) is for one of 256}}
    %y = layout.reduce <add> %x from %a[%t, _] onto %rows : vector<4xf32>
    gpu.return
  }
}
