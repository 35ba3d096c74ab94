// RUN: layout-opt %s --layout-lower-small-floats | FileCheck %s

// CHECK: arith.bitcast %arg0 : f8E4M3FN to i8
// CHECK-NOT: arith.extf {{.*}}f8E4M3FN
func.func @widen(%x: f8E4M3FN) -> f32 {
  %wide = arith.extf %x : f8E4M3FN to f32
  return %wide : f32
}
