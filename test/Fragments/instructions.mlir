// RUN: layout-opt %s --layout-to-nvvm-pipeline="chip=sm_90 remarks" --verify-diagnostics | %extract > %t.ptx
// RUN: FileCheck %s --input-file=%t.ptx --implicit-check-not=.local --implicit-check-not=ld.global \
// RUN:   --implicit-check-not=red.global
// RUN: %if ptxas %{ ptxas -arch=sm_90 %t.ptx -o %t.cubin %}
// RUN: layout-opt %s --layout-to-nvvm-pipeline="chip=sm_90 ptx-version=8.0" | %extract | not grep add.v2

!floats = memref<?xf32>
!words = memref<?xi32>
!halves = memref<?xf16>

gpu.module @kernels {
  // CHECK-LABEL: .entry atomic
  // CHECK-COUNT-2: red.global.add.v2.f32
  gpu.func @atomic(%x: vector<4xf32>, %any: !floats, %m: index) kernel
      attributes {known_block_size = array<i32: 128, 1, 1>} {
    %t = gpu.thread_id x
    %out = memref.assume_alignment %any, 16 : !floats
    %matrix = layout.row_major (%m, 8)
    %all = layout.identity_layout (64, 8)
    %tv = layout.mma_c m16n8k16_f16, 4:1, (64, 8)
    %mine = layout.compose %all, %tv
    // expected-remark @below {{2 x atomic.global of 64 bits}}
    layout.store_fragment %x, %out, %matrix at %mine[%t, _, _, _] atomic add : !floats, vector<4xf32>
    gpu.return
  }

  // CHECK-LABEL: .entry repeated
  // CHECK-COUNT-2: ld.global.b32
  gpu.func @repeated(%scales: !floats, %out: memref<vector<64xf32>>, %m: index) kernel
      attributes {known_block_size = array<i32: 128, 1, 1>} {
    %t = gpu.thread_id x
    %by_row = layout.make (64, 128):(1, 0)
    %tv = layout.mma_c m64n128k16_f16, 1:0, (64, 128)
    %mine = layout.compose %by_row, %tv
    // expected-remark-re @below {{2 x ld.global of 32 bits{{.*}}62 more elements repeat those}}
    %x = layout.load_fragment %scales, %mine[%t, _, _, _] inside %mine[%t, _, _, _] < (%m)
        : !floats, vector<64xf32>
    memref.store %x, %out[] : memref<vector<64xf32>>
    gpu.return
  }

  // CHECK-LABEL: .entry dequantize
  // CHECK: ld.global.v4.b32
  // CHECK-NOT: cvt.rn
  // CHECK-COUNT-16: lop3.b32
  // CHECK-NOT: lop3.b32
  gpu.func @dequantize(%any: !words, %out: memref<vector<32xf16>>) kernel
      attributes {known_block_size = array<i32: 128, 1, 1>} {
    %t = gpu.thread_id x
    %words = memref.assume_alignment %any, 16 : !words
    %rows = layout.row_major (128, 32)
    // expected-remark @below {{1 x ld.global of 128 bits}}
    %weights = layout.load %words, %rows[%t, _] : !words, vector<32xi4>
    %x = arith.uitofp %weights : vector<32xi4> to vector<32xf16>
    memref.store %x, %out[] : memref<vector<32xf16>>
    gpu.return
  }

  // CHECK-LABEL: .entry quantize
  // CHECK-NOT: {{setp|prmt}}
  // CHECK-COUNT-4: cvt.rn.satfinite.e4m3x2.f32
  // CHECK-NOT: {{setp|prmt}}
  // CHECK: ret
  gpu.func @quantize(%x: vector<8xf32>, %out: memref<vector<8xf8E4M3FN>>) kernel {
    %most = arith.constant dense<448.0> : vector<8xf32>
    %least = arith.constant dense<-448.0> : vector<8xf32>
    %below = arith.minnumf %x, %most : vector<8xf32>
    %clamped = arith.maxnumf %below, %least : vector<8xf32>
    %y = arith.truncf %clamped : vector<8xf32> to vector<8xf8E4M3FN>
    memref.store %y, %out[] : memref<vector<8xf8E4M3FN>>
    gpu.return
  }

  // Two conversions share 8 KiB.
  // CHECK-LABEL: .entry there_and_back
  // CHECK: .shared {{.*}}[8192];
  // CHECK-NOT: .shared .align
  // CHECK: ret
  gpu.func @there_and_back(%x: vector<32xf16>, %out: memref<vector<32xf16>>) kernel
      attributes {known_block_size = array<i32: 128, 1, 1>} {
    %t = gpu.thread_id x
    %c_tv = layout.mma_c m16n8k16_f16, 4:1, (64, 64)
    %row_tv = layout.copy_layout (16,8):(8,1), (1,8):(0,1), (64, 64)
    // expected-remark @below {{since elements go to other warps}}
    %y = layout.convert %x from %c_tv[%t, _, _, _] to %row_tv[%t, _, _, _] : vector<32xf16> to vector<32xf16>
    // expected-remark @below {{since elements go to other warps}}
    %z = layout.convert %y from %row_tv[%t, _, _, _] to %c_tv[%t, _, _, _] : vector<32xf16> to vector<32xf16>
    memref.store %z, %out[] : memref<vector<32xf16>>
    gpu.return
  }
}
