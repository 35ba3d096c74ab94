// Upstream's pass leaves a swizzled memref as it is.
// RUN: layout-opt %s --normalize-memrefs | FileCheck %s

// CHECK: memref.alloc() : memref<64x64xf32, #layout.layout<S<3,3,3> o
func.func @f(%x: f32) {
  %a = memref.alloc() : memref<64x64xf32, #layout.layout<S<3,3,3> o (64,64):(64,1)>>
  affine.store %x, %a[1, 2] : memref<64x64xf32, #layout.layout<S<3,3,3> o (64,64):(64,1)>>
  return
}
