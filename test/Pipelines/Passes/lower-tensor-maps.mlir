// RUN: layout-opt %s --layout-lower-tensor-maps | FileCheck %s

!map = !nvgpu.tensormap.descriptor<tensor = memref<64x64xf16, 3>, swizzle = none, l2promo = none, oob = zero, interleave = none>

// CHECK: func.func @pass_on(%arg0: !llvm.ptr) -> !llvm.ptr
func.func @pass_on(%map: !map) -> !map {
  return %map : !map
}
