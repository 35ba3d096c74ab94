// Upstream's serializer must not sink the product into the branch.

// RUN: layout-opt %s --layout-to-nvvm-pipeline=format=nvvm | mlir-opt --gpu-module-to-binary=format=isa \
// RUN:   | layout-run | FileCheck %s --match-full-lines

// CHECK: 32

func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c32 = arith.constant 32 : index
  %out = memref.alloc() : memref<2xf32>
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
      threads(%t, %ty, %tz) in (%sx = %c32, %sy = %c1, %sz = %c1) {
    %a = arith.constant dense<1.0> : vector<8xf16>
    %b = arith.constant dense<2.0> : vector<4xf16>
    %c = arith.constant dense<0.0> : vector<4xf32>
    %zero = arith.constant 0.0 : f32
    %is_chosen = arith.cmpi eq, %t, %c1 : index
    scf.if %is_chosen { memref.store %zero, %out[%c1] : memref<2xf32> }
    %d = layout.mma m16n8k16_f16 %a, %b, %c : vector<8xf16>, vector<4xf16>, vector<4xf32>
    %x = vector.extract %d[0] : f32 from vector<4xf32>
    scf.if %is_chosen { memref.store %x, %out[%c0] : memref<2xf32> }
    gpu.terminator
  }
  %found = memref.load %out[%c0] : memref<2xf32>
  vector.print %found : f32
  return
}
