// RUN: layout-opt %s --split-input-file --convert-layout-to-arith --verify-diagnostics

// expected-error @below {{as long as its swizzle, of 128 bytes, but these have 256}}
func.func private @long_rows(!layout.tensor_map<f16, #layout.layout<S<3,3,3> o (64,128):(128,1)>>)

// -----

!map = !layout.tensor_map<f16, #layout.layout<(8,8):(8,1)>>
func.func @tensors(%m: memref<5000xf16>) {
  %odd = layout.row_major (100, 50)
  %long = layout.row_major (100, 56)
  %flat = layout.make 64:1
  // expected-error @below {{the strides of a tensor map are multiples of 16 bytes}}
  // expected-note @below {{the nearest tensor that would do is (100,50):(56,1)}}
  %0 = layout.tensor_map %m, %odd : memref<5000xf16> -> !map
  // expected-error @below {{needs 5600 elements}}
  %1 = layout.tensor_map %m, %long : memref<5000xf16> -> !map
  // expected-error @below {{has 1 modes, but the tile (8,8):(8,1) has 2}}
  // expected-note @below {{the mode 1:0}}
  %2 = layout.tensor_map %m, %flat : memref<5000xf16> -> !map
  return
}

// -----

!map = !layout.tensor_map<f16, #layout.layout<S<3,3,3> o (8,64):(64,1)>>
!bytes = memref<?xi8, #gpu.address_space<workgroup>>
!tile = memref<1024xf16, #gpu.address_space<workgroup>>
gpu.module @kernels {
  gpu.func @copies(%map: !map, %m: memref<512xf16>) workgroup(%tile: !tile) kernel {
    %right = layout.shared_layout f16, k_major, (8, 64)
    %places = layout.identity_layout (8, 64)
    %plain = layout.row_major (8, 64)
    // expected-error @below {{the tensor map is for the tile S<3,3,3> o (8,64):(64,1), but shared memory has (8,64):(64,1)}}
    layout.copy %tile, %plain[_, _] to %map, %places[_, _] async : !tile, !map
    // expected-error @below {{a TMA copy moves the whole tile (8,64)}}
    layout.copy %tile, %right[0, _] to %map, %places[0, _] async : !tile, !map
    %shifted = layout.constant #layout.layout<S<3,3,3> o 64 + (8,64):(64,1)>
    // expected-error @below {{its offset is not known to be a multiple of 1024 bytes}}
    layout.copy %tile, %shifted[_, _] to %map, %places[_, _] async : !tile, !map
    %odd = layout.make (0, 3) + (8,64):(1 axis 0, 1 axis 1)
    // expected-error @below {{a TMA copy begins at a multiple of 16 bytes in its row}}
    layout.copy %tile, %right[_, _] to %map, %odd[_, _] async : !tile, !map
    %before = layout.make (-1, 0) + (8,64):(1 axis 0, 1 axis 1)
    // expected-error @below {{only a load can begin before its tensor}}
    layout.copy %tile, %right[_, _] to %map, %before[_, _] async : !tile, !map
    %c512 = arith.constant 512 : index
    %memory = gpu.dynamic_shared_memory : !bytes
    %view = memref.view %memory[%c512][] : !bytes to !tile
    // expected-error @below {{its buffer is not known to be aligned to 1024 bytes}}
    // expected-note @below {{view shared memory at a multiple of that}}
    layout.copy %view, %right[_, _] to %map, %places[_, _] async : !tile, !map
    // expected-error @below {{a tensor map is made on the host}}
    %own = layout.tensor_map %m, %plain : memref<512xf16> -> !map
    gpu.return
  }
}

// -----

!map = !layout.tensor_map<f16, #layout.layout<8:1>>
func.func @no_barrier(%map: !map, %tile: memref<8xf16, 3>, %a: !layout.layout) {
  // expected-error @below {{needs a barrier to load through a tensor map}}
  layout.copy %map, %a[_] to %tile, %a[_] async : !map, memref<8xf16, 3>
  return
}

// -----

!map = !layout.tensor_map<f16, #layout.layout<8:1>>
func.func @not_shared(%map: !map, %tile: memref<8xf16>, %a: !layout.layout) {
  // expected-error @below {{in shared memory, not 'memref<8xf16>'}}
  layout.copy %tile, %a[_] to %map, %a[_] async : memref<8xf16>, !map
  return
}

// -----

!tile = memref<8192xf16, 3>
gpu.module @kernels {
  gpu.func @products(%a: vector<8xf16>, %c: vector<32xf32>, %bytes: vector<16xf8E5M2>)
      workgroup(%tile: !tile, %small: memref<2048xf8E5M2, 3>) kernel {
    %t = gpu.thread_id x
    %owners = layout.mma_b m64n64k16_f16, 1:0, (64, 32)
    %plain = layout.row_major (64, 32)
    %rows = layout.compose %plain, %owners
    // expected-error @below {{B has no matrix descriptor: its rows are 64 bytes apart, but with no swizzle the hardware takes them to be 16}}
    // expected-note @below {{compose a layout.shared_layout with layout.mma_b}}
    %0 = layout.mma m64n64k16_f16 %a, %tile by %rows[%t, _, _, 0], %c : vector<8xf16>, !tile, vector<32xf32>
    %right = layout.shared_layout f16, k_major, (64, 32)
    %steps = layout.compose %right, %owners
    // expected-error @below {{A has 1 repetitions along k, but B has 2}}
    %1 = layout.mma m64n64k16_f16 %a, %tile by %steps[%t, _, _, _], %c : vector<8xf16>, !tile, vector<32xf32>
    %byte_owners = layout.mma_b m64n64k32_e5m2, 1:0, (64, 32)
    %down = layout.shared_layout f8E5M2, mn_major, (64, 32)
    %columns = layout.compose %down, %byte_owners
    // expected-error @below {{only elements of 16 bits can be transposed}}
    // expected-note @below {{compose a layout.shared_layout}}
    %2 = layout.mma m64n64k32_e5m2 %bytes, %small by %columns[%t, _, _, _], %c
        : vector<16xf8E5M2>, memref<2048xf8E5M2, 3>, vector<32xf32>
    gpu.return
  }
}

// -----

func.func @b_in_registers(%a: vector<8xf16>, %c: vector<4xf32>) {
  // expected-error @below {{reads B from shared memory with this atom}}
  %0 = layout.mma m64n8k16_f16 %a, %a, %c : vector<8xf16>, vector<8xf16>, vector<4xf32>
  return
}
