// RUN: layout-opt %s --split-input-file --convert-layout-to-arith --verify-diagnostics

func.func @transposed_vector(%m: memref<64xf32>, %t: index) {
  %a = layout.column_major (2, 8, 4)
  // expected-error @below {{vector<8x4xf32> does not fit the open modes (8,4)}}
  // expected-note @below {{as in vector<4x8xf32>}}
  %x = layout.load_fragment %m, %a[%t, _, _] : memref<64xf32>, vector<8x4xf32>
  return
}

// -----

func.func @sizes(%m: memref<?xf32>, %n: index) {
  %a = layout.make 8:1
  %b = layout.make 4:1
  %c = layout.make %n:1
  %d = layout.make 5000:1
  // expected-error @below {{the open modes 8 and 4 differ in size}}
  layout.copy %m, %a[_] to %m, %b[_] : memref<?xf32>, memref<?xf32>
  // expected-error @below {{a fragment has a constant size}}
  layout.copy %m, %c[_] to %m, %c[_] : memref<?xf32>, memref<?xf32>
  // expected-error @below {{passes the limit of 4096 elements}}
  layout.copy %m, %d[_] to %m, %d[_] : memref<?xf32>, memref<?xf32>
  return
}

// -----

func.func @past_the_buffer(%m: memref<60xf32>, %t: index) {
  %a = layout.column_major (8, 8)
  // expected-error @below {{needs 64 elements, but memref<60xf32> has 60}}
  // expected-note @below {{ragged tile}}
  %x = layout.load_fragment %m, %a[%t, _] : memref<60xf32>, vector<8xf32>
  return
}

// -----

gpu.module @kernels {
  gpu.func @unaligned(%m: memref<256xf16>) workgroup(%s: memref<256xf16, #gpu.address_space<workgroup>>) kernel {
    %t = gpu.thread_id x
    %a = layout.row_major (32, 8)
    // expected-error @below {{cp.async moves at least 4 aligned bytes, but the source is not known to be aligned to 4 bytes}}
    layout.copy %m, %a[%t, _] to %s, %a[%t, _] async : memref<256xf16>, memref<256xf16, #gpu.address_space<workgroup>>
    gpu.return
  }
}

// -----

!shared = memref<4096xf16, #gpu.address_space<workgroup>>
gpu.module @kernels {
  gpu.func @rows(%k: index) workgroup(%s: !shared) kernel {
    %t = gpu.thread_id x
    %zero = arith.constant dense<0.0> : vector<2xf16>
    %apart = layout.make (32, 2):(4, 1)
    // expected-error @below {{does not fit ldmatrix: lanes 0 to 3 are 4:4 apart, not 4:2}}
    // expected-note @below {{would have to be 8:1 apart, but they are 8:16}}
    %0 = layout.load_fragment %s, %apart[%t, _] collective : !shared, vector<2xf16>
    %padded = layout.make ((4, 8), 2):((2, 12), 1)
    // expected-error @below {{a row is 16 aligned bytes, but an offset in the buffer is not known to be a multiple of 8}}
    %1 = layout.load_fragment %s, %padded[%t, _] collective : !shared, vector<2xf16>
    %swizzled = layout.make S<2,2,3> o ((4, 8), 2):((2, 32), 1)
    // expected-error @below {{the swizzle of the buffer only keeps runs of 4 whole}}
    %2 = layout.load_fragment %s, %swizzled[%t, _] collective : !shared, vector<2xf16>
    %split = layout.make ((4, 8), 2):((2, 8), 64)
    // expected-error @below {{a register needs 2 neighbours}}
    %3 = layout.load_fragment %s, %split[%t, _] collective : !shared, vector<2xf16>
    // expected-error @below {{does not fit stmatrix: its coordinate does not begin with the thread}}
    layout.store_fragment %zero, %s, %split[3, _] collective : !shared, vector<2xf16>
    gpu.return
  }
}

// -----

!shared = memref<4096xf16, #gpu.address_space<workgroup>>
gpu.module @kernels {
  gpu.func @lanes(%k: index) workgroup(%s: !shared) kernel {
    %c1 = arith.constant 1 : index
    %c16 = arith.constant 16 : index
    %c32 = arith.constant 32 : index
    %t = gpu.thread_id x
    %a = layout.make (128, 2, 8):(2, 1, 256)
    %warp = arith.divui %t, %c32 : index
    %lane = arith.remui %t, %c32 : index
    %fine = layout.load_fragment %s, %a[%lane, _, %warp] collective : !shared, vector<2xf16>
    %half = arith.divui %t, %c16 : index
    // expected-error @below {{its run-time index number 2 is not known to be the same in all lanes}}
    // expected-note @below {{gpu.subgroup_broadcast}}
    %0 = layout.load_fragment %s, %a[%t, _, %half] collective : !shared, vector<2xf16>
    %other = arith.xori %t, %c1 : index
    // expected-error @below {{its first index is not known to count the lanes}}
    // expected-note @below {{gpu.thread_id x}}
    %1 = layout.load_fragment %s, %a[%other, _, %k] collective : !shared, vector<2xf16>
    %last = scf.for %i = %c1 to %t step %c16 iter_args(%n = %c1) -> index {
      %next = arith.addi %n, %c1 : index
      scf.yield %next : index
    }
    // expected-error @below {{index number 2 is not known to be the same}}
    // expected-note @below {{gpu.subgroup_broadcast}}
    %2 = layout.load_fragment %s, %a[%t, _, %last] collective : !shared, vector<2xf16>
    gpu.return
  }
}

// -----

func.func @global(%m: memref<64xf16>, %a: !layout.layout) {
  // expected-error @below {{can only be collective on shared memory}}
  %x = layout.load_fragment %m, %a[_] collective : memref<64xf16>, vector<2xf16>
}

// -----

func.func @backward(%m: memref<64xf16>, %s: memref<64xf16, 3>, %a: !layout.layout) {
  // expected-error @below {{can only be asynchronous from global to shared memory}}
  layout.copy %s, %a[_] to %m, %a[_] async : memref<64xf16, 3>, memref<64xf16>
}

// -----

func.func @packed(%m: memref<64xi8>, %n: index) {
  %a = layout.make 2:2
  // expected-error @below {{holds 2 of the fragment's, but the open modes 2:2 do not have that many in a row}}
  // expected-note @below {{use layout.convert}}
  %x = layout.load_fragment %m, %a[_] : memref<64xi8>, vector<2xi4>
  %row = layout.make (1, %n):(0, 1)
  %coords = layout.identity_layout (1, 2)
  // expected-error @below {{may pass through the 2 elements}}
  // expected-note @below {{say so with layout.assume}}
  %y = layout.load_fragment %m, %row at %coords[_, _] : memref<64xi8>, vector<2xi4>
  return
}

// -----

func.func @open_extent() {
  // expected-error @below {{only the slowest mode can have the extent `_`}}
  %a = layout.row_major (64, _)
  return
}

// -----

func.func @rows_of_a_load(%m: memref<64xi8>, %a: !layout.layout, %table: memref<?xi32>) {
  // expected-error @below {{only the source of a copy takes `rows`}}
  %x = layout.load_fragment %m, %a at %a[_] rows(%table : memref<?xi32>) : memref<64xi8>, vector<2xi8>
}

// -----

func.func @unknown_atom() {
  // expected-error @below {{unknown atom 'm16n8k4_f16'; the atoms are m16n8k16_f16}}
  %a = layout.mma_a m16n8k4_f16
}

// -----

func.func @values(%a: vector<4xf16>, %c: vector<4xf32>) {
  // expected-error @below {{end in 8 x 'f16' for A, not 'vector<4xf16>'}}
  %d = layout.mma m16n8k16_f16 %a, %a, %c : vector<4xf16>, vector<4xf16>, vector<4xf32>
}

// -----

func.func @repetitions(%a: vector<2x8xf16>, %b: vector<3x4xf16>, %c: vector<2x3x4xf32>) {
  // expected-error @below {{needs K x M, K x N and N x M repetitions, but has 1 x 2, 1 x 3 and 2 x 3}}
  %d = layout.mma m16n8k16_f16 %a, %b, %c : vector<2x8xf16>, vector<3x4xf16>, vector<2x3x4xf32>
}

// -----

gpu.module @kernels {
  gpu.func @not_global() workgroup(%s: memref<256xf16, 3>) kernel {
    %t = gpu.thread_id x
    %a = layout.row_major (32, 8)
    %own = memref.alloca() {alignment = 16} : memref<256xf16>
    // expected-error @below {{cp.async reads global memory, but the source may be a thread's own or shared}}
    layout.copy %own, %a[%t, _] to %s, %a[%t, _] async : memref<256xf16>, memref<256xf16, 3>
    %cast = memref.memory_space_cast %s : memref<256xf16, 3> to memref<256xf16>
    // expected-error @below {{cp.async reads global memory}}
    layout.copy %cast, %a[%t, _] to %s, %a[%t, _] async : memref<256xf16>, memref<256xf16, 3>
    gpu.return
  }
}

// -----

func.func @one_way_is_not_aligned(%m: memref<256xf16>, %s: memref<256xf16, 3>, %flag: i1, %t: index) {
  %a = layout.row_major (32, 8)
  %target = memref.assume_alignment %s, 16 : memref<256xf16, 3>
  %aligned = memref.assume_alignment %m, 16 : memref<256xf16>
  %either = arith.select %flag, %aligned, %m : memref<256xf16>
  // expected-error @below {{the source is not known to be aligned to 4 bytes}}
  layout.copy %either, %a[%t, _] to %target, %a[%t, _] async : memref<256xf16>, memref<256xf16, 3>
  return
}

// -----

func.func @edges(%m: memref<4096xf16>, %t: index, %n: index) {
  %a = layout.make 4096:1
  // expected-error @below {{the edge of the fragment passes the limit of 1024 tests}}
  // expected-note @below {{in a loop}}
  layout.copy %m, %a[_] to %m, %a[_] inside %a[_] < (%n) : memref<4096xf16>, memref<4096xf16>
  %b = layout.row_major (32, 8)
  // expected-error @below {{(32,8):(8,1) gives offsets, but the shape}}
  %x = layout.mask %b[%t, _] < (%n, %n) : vector<8xi1>
  return
}
