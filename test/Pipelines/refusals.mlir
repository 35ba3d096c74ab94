// What the pipeline cannot lower is one error, at that op.
// RUN: layout-opt %s --split-input-file --verify-diagnostics --allow-unregistered-dialect \
// RUN:   --layout-to-nvvm-pipeline

func.func @tensors() -> f32 {
  %c0 = arith.constant 0 : index
  // expected-error @+1 {{'tensor.empty' has the type 'tensor<4xf32>', which cannot be lowered: bufferize first}}
  %t = tensor.empty() : tensor<4xf32>
  %x = tensor.extract %t[%c0] : tensor<4xf32>
  return %x : f32
}

// -----
// expected-error @+1 {{its map is neither strided nor a layout}}
func.func @skewed(%m: memref<8x8xf32, affine_map<(i, j) -> (i, (i + j) mod 8)>>) {
  return
}

// -----
func.func @foreign(%m: memref<f32>) {
  %x = memref.load %m[] : memref<f32>
  // expected-error @+1 {{'other.op' is from a dialect that this pipeline does not lower}}
  "other.op"(%x) : (f32) -> ()
  return
}

// -----
func.func @on_the_host() -> index {
  // expected-error @+1 {{'gpu.thread_id' cannot be lowered outside a kernel}}
  %x = gpu.thread_id x
  return %x : index
}

// -----
gpu.module @kernels {
  gpu.func @prints(%x: f32) kernel {
    // expected-error @+1 {{'vector.print' only works on the host; use gpu.printf}}
    vector.print %x : f32
    gpu.return
  }
}

// -----
gpu.module @kernels {
  gpu.func @between_a_load_and_a_store(%m: memref<f8E4M3FN>) kernel {
    %x = memref.load %m[] : memref<f8E4M3FN>
    // expected-error @+1 {{'arith.addf' cannot be lowered, for 'f8E4M3FN'}}
    %y = arith.addf %x, %x : f8E4M3FN
    memref.store %y, %m[] : memref<f8E4M3FN>
    gpu.return
  }
}

// -----
gpu.module @kernels {
  gpu.func @rounds(%x: f32, %m: memref<f16>) kernel {
    // expected-error @+1 {{with the rounding mode to_nearest_even}}
    %y = arith.truncf %x toward_zero : f32 to f16
    memref.store %y, %m[] : memref<f16>
    gpu.return
  }
}

// -----
gpu.module @kernels {
  gpu.func @wide(%x: f32, %m: memref<f32>) kernel {
    // expected-error @+1 {{'gpu.subgroup_reduce' spans more than the 32 lanes of a warp}}
    %y = gpu.subgroup_reduce add %x cluster(size = 64) : (f32) -> f32
    memref.store %y, %m[] : memref<f32>
    gpu.return
  }
}

// -----
gpu.module @kernels {
  gpu.func @sized(%n: index) kernel {
    // expected-error @+1 {{a shared buffer needs a static size and static strides; use gpu.dynamic_shared_memory}}
    %m = memref.alloc(%n) : memref<?xf32, 3>
    gpu.return
  }
}

// -----
gpu.module @kernels {
  gpu.func @carried(%n: index) kernel {
    %first = memref.alloc() : memref<4xf32, 3>
    affine.for %k = 0 to %n iter_args(%before = %first) -> memref<4xf32, 3> {
      // expected-error @+1 {{may still be in use when it is allocated again}}
      %next = memref.alloc() : memref<4xf32, 3>
      memref.copy %before, %next : memref<4xf32, 3> to memref<4xf32, 3>
      affine.yield %next : memref<4xf32, 3>
    }
    gpu.return
  }
}

// -----
gpu.module @kernels {
  // expected-error @+1 {{shared memory cannot have an initial value}}
  memref.global "private" @ones : memref<4xi32, 3> = dense<1>
}

// -----
func.func @from_the_host(%x: f32) {
  %c1 = arith.constant 1 : index
  %m = memref.alloc() : memref<f32, 3>
  memref.store %x, %m[] : memref<f32, 3>
  // expected-error @+1 {{a kernel cannot get shared memory from the host}}
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
      threads(%tx, %ty, %tz) in (%sx = %c1, %sy = %c1, %sz = %c1) {
    memref.store %x, %m[] : memref<f32, 3>
    gpu.terminator
  }
  return
}

// -----
!matrix = !gpu.mma_matrix<16x16xf16, "COp">
gpu.module @kernels {
  gpu.func @would_crash(%x: f16) kernel {
    %a = gpu.subgroup_mma_constant_matrix %x : !matrix
    // expected-error @+1 {{mixes up floats and integers}}
    %b = gpu.subgroup_mma_elementwise subi %a, %a : (!matrix, !matrix) -> !matrix
    gpu.return
  }
}

// -----
func.func @atomic(%m: memref<f32>) {
  // expected-error @+1 {{'memref.generic_atomic_rmw' is only lowered for integers}}
  %old = memref.generic_atomic_rmw %m[] : memref<f32> {
  ^change(%x: f32):
    memref.atomic_yield %x : f32
  }
  return
}

// -----

gpu.module @m {
  func.func @again(%goes_on: i1) {
    // expected-error @below {{a shared buffer exists once, but this one is in a recursive function}}
    %buffer = memref.alloc() : memref<4xf32, 3>
    scf.if %goes_on {
      func.call @through(%goes_on) : (i1) -> ()
    }
    return
  }
  func.func @through(%goes_on: i1) {
    func.call @again(%goes_on) : (i1) -> ()
    return
  }
}

// -----

func.func @fill_bytes(%bytes: memref<8xi8>, %x: i8) {
  // expected-error @+1 {{'gpu.memset' is only lowered for elements of 16 or 32 bits}}
  gpu.memset %bytes, %x : memref<8xi8>, i8
  return
}
