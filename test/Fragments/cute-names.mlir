// RUN: layout-opt %s --split-input-file --verify-diagnostics --layout-fold --mlir-print-local-scope | FileCheck %s

// CHECK: #layout.layout<162 + ((2,2,2),2,2):((1,512,8),1024,16)>
func.func @permuted() -> !layout.layout {
  %tile = layout.row_major (64, 32)
  %tv = layout.mma_a SM80_16x8x16_F32F16F16F32_TN, (2,2,1):(1,2,0), (64, 32) permute [(4,4,2):(1,8,4), 16]
  %all = layout.compose %tile, %tv
  %mine = layout.slice %all[37, _, _, _]
  return %mine : !layout.layout
}

// CHECK: layout.mma m16n8k16_bf16
func.func @multiply(%a: vector<8xbf16>, %b: vector<4xbf16>, %c: vector<4xf32>) -> vector<4xf32> {
  %d = layout.mma SM80_16x8x16_F32BF16BF16F32_TN %a, %b, %c : vector<8xbf16>, vector<4xbf16>, vector<4xf32>
  return %d : vector<4xf32>
}

// -----

func.func @mixed(%a: vector<16xi8>, %b: vector<8xi8>, %c: vector<4xi32>) {
  // expected-error @below {{cannot multiply with SM80_16x8x32_S32S8U8S32_TN; only its layouts are known}}
  %d = layout.mma SM80_16x8x32_S32S8U8S32_TN %a, %b, %c : vector<16xi8>, vector<8xi8>, vector<4xi32>
  return
}

// -----

func.func @no_tile() {
  // expected-error @below {{needs warps and a tile to permute}}
  %tv = layout.mma_c m16n8k16_f16 permute [16, 8]
  return
}
