// What the alignment and the agreement of lanes are followed through.
// RUN: layout-opt %s --layout-to-nvvm-pipeline=remarks --verify-diagnostics -o /dev/null

!shared = memref<4096xf16, 3>
gpu.module @kernels {
  func.func private @load(%s: !shared, %t: index) {
    %a = layout.make ((4, 8), (2, 4)):((2, 8), (1, 64))
    // expected-remark @below {{1 x ldmatrix.x4}}
    %x = layout.load_fragment %s, %a[%t, _] collective : !shared, vector<8xf16>
    return
  }

  gpu.func @buffers(%n: index) workgroup(%s: !shared, %r: !shared) kernel {
    %c0 = arith.constant 0 : index
    %c1 = arith.constant 1 : index
    %t = gpu.thread_id x
    %last:2 = scf.for %i = %c0 to %n step %c1 iter_args(%p = %s, %q = %r) -> (!shared, !shared) {
      %isFirst = arith.cmpi eq, %i, %c0 : index
      %either = arith.select %isFirst, %p, %q : !shared
      func.call @load(%either, %t) : (!shared, index) -> ()
      scf.yield %q, %p : !shared, !shared
    }
    gpu.return
  }

  gpu.func @lanes() workgroup(%s: !shared) kernel {
    %c32 = arith.constant 32 : index
    %zero = arith.constant 0 : i32
    %width = arith.constant 32 : i32
    %x = gpu.thread_id x
    %y = gpu.thread_id y
    %a = layout.make ((4, 32), 2, 4):((2, 8), 1, 256)
    %thread = affine.apply affine_map<(x, y) -> (x + 32 * y)>(%x, %y)
    // expected-remark @below {{ldmatrix.x1}}
    %0 = layout.load_fragment %s, %a[%thread, _, 0] collective : !shared, vector<2xf16>
    %id = gpu.global_id x
    %lane = arith.remui %id, %c32 : index
    %narrow = arith.index_cast %x : index to i32
    %first, %valid = gpu.shuffle idx %narrow, %zero, %width : i32
    %same = arith.index_cast %first : i32 to index
    // expected-remark @below {{ldmatrix.x1}}
    %1 = layout.load_fragment %s, %a[%lane, _, %same] collective : !shared, vector<2xf16>
    gpu.return
  }

  gpu.func @constant_edge(%m: memref<4096xf16>) workgroup(%s: !shared) kernel {
    %t = gpu.thread_id x
    %aligned = memref.assume_alignment %m, 16 : memref<4096xf16>
    %from = layout.make (32, 8):(12, 1)
    %to = layout.row_major (32, 8)
    %places = layout.identity_layout (32, 8)
    // expected-remark @below {{1 x cp.async of 64 bits and 1 x ld.global with st.shared of 16 bits and 2 x st.shared of zeros}}
    layout.copy %aligned, %from[%t, _] to %s, %to[%t, _] async inside %places[%t, _] < (32, 5) zero_fill
        : memref<4096xf16>, !shared
    gpu.return
  }
}
