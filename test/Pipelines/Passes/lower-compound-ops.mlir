// RUN: layout-opt %s --layout-lower-compound-ops | FileCheck %s

// CHECK: func.func @rows
// CHECK-NOT: vector.multi_reduction
// CHECK: return
func.func @rows(%a: vector<2x4xf32>, %start: vector<2xf32>) -> vector<2xf32> {
  %sums = vector.multi_reduction <add>, %a, %start [1] : vector<2x4xf32> to vector<2xf32>
  return %sums : vector<2xf32>
}

// CHECK: func.func @round_up
// CHECK: arith.divsi
func.func @round_up(%a: i32, %b: i32) -> i32 {
  %quotient = arith.ceildivsi %a, %b : i32
  return %quotient : i32
}
