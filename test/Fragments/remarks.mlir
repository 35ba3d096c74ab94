// RUN: layout-opt %s --layout-to-nvvm-pipeline="chip=sm_90 remarks" --verify-diagnostics | %extract | FileCheck %s

!global = memref<?xf16>
!shared = memref<4096xf16, #gpu.address_space<workgroup>>

gpu.module @kernels {
  gpu.func @vectors(%any: !global, %n: index) kernel {
    %t = gpu.thread_id x
    %m = memref.assume_alignment %any, 16 : !global
    %across = layout.make (32, 2, 12):(32, 16, 1)
    // expected-remark @below {{2 x ld.global of 128 bits and 2 x ld.global of 64 bits; not wider, since the thread has no more elements that follow in memory}}
    %x = layout.load_fragment %m, %across[%t, _, _] : !global, vector<24xf16>
    %backward = layout.make 23 + (32, 24):(24, -1)
    // expected-remark @below {{3 x st.global of 128 bits}}
    layout.store_fragment %x, %m, %backward[%t, _] : !global, vector<24xf16>
    // expected-remark @below {{24 x st.global of 16 bits; not wider, since the buffer is not known to be aligned to 4 bytes}}
    layout.store_fragment %x, %any, %backward[%t, _] : !global, vector<24xf16>

    %rows = layout.make (32, 8):(8, 1)
    %even = layout.assume %n divisible_by 2
    // expected-remark @below {{1 x ld.global of 128 bits; at the edge 32 bits at a time}}
    %y = layout.load_fragment %m, %rows[%t, _] inside %rows[%t, _] < (%even) : !global, vector<8xf16>
    %odd = layout.make (32, 8):(12, 1)
    // expected-remark @below {{2 x st.global of 64 bits; not wider, since its address is not known to be a multiple of 16 bytes}}
    layout.store %y, %m, %odd[%t, _] : !global, vector<8xf16>
    gpu.return
  }

  // CHECK-LABEL: .entry matrices
  // CHECK: cp.async.ca.shared.global {{.*}} 8;
  // CHECK: ldmatrix.sync.aligned.m8n8.x4.shared.b16
  // CHECK: ldmatrix.sync.aligned.m8n8.x2.shared.b16
  // CHECK: stmatrix.sync.aligned.m8n8.x4.trans.shared.b16
  gpu.func @matrices(%any: !global) workgroup(%s: !shared) kernel {
    %t = gpu.thread_id x
    %m = memref.assume_alignment %any, 16 : !global
    %dense = layout.make (32, 8):(8, 1)
    %swizzled = layout.make S<2,2,3> o (32, 8):(8, 1)
    // expected-remark @below {{2 x cp.async of 64 bits; not wider, since the swizzle of the target only keeps runs of 4 whole}}
    layout.copy %m, %dense[%t, _] to %s, %swizzled[%t, _] async : !global, !shared

    %owners = layout.mma_b m16n8k16_f16, 1:0, (24, 16)
    %by_row = layout.row_major (24, 16)
    %by_column = layout.column_major (24, 16)
    %from = layout.compose %by_row, %owners
    %to = layout.compose %by_column, %owners
    // expected-remark @below {{1 x ldmatrix.x4 and 1 x ldmatrix.x2; not wider, since the thread has no more registers}}
    %x = layout.load_fragment %s, %from[%t, _, _, _] collective : !shared, vector<3x4xf16>
    // expected-remark @below {{1 x stmatrix.x4.trans and 1 x stmatrix.x2.trans}}
    layout.store_fragment %x, %s, %to[%t, _, _, _] collective : !shared, vector<3x4xf16>
    gpu.return
  }
}
