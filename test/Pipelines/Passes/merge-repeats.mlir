// RUN: layout-opt %s --layout-merge-repeats | FileCheck %s

gpu.module @kernels {
  // The elements 0 and 1 are equal on every trip, and so are 2 and 3.
  // CHECK: scf.for {{.*}} iter_args(%[[SUMS:.*]] = %
  // CHECK-NEXT: %[[OWN:.*]]:4 = vector.to_elements %[[SUMS]]
  // CHECK-NEXT: vector.from_elements %[[OWN]]#0, %[[OWN]]#0, %[[OWN]]#2, %[[OWN]]#2
  gpu.func @rows(%a: f32, %b: f32, %n: index, %out: memref<vector<4xf32>>) kernel {
    %c1 = arith.constant 1 : index
    %zeros = arith.constant dense<0.0> : vector<4xf32>
    %rows = vector.from_elements %a, %a, %b, %b : vector<4xf32>
    %total = scf.for %i = %c1 to %n step %c1 iter_args(%sums = %zeros) -> vector<4xf32> {
      %more = arith.addf %sums, %rows : vector<4xf32>
      scf.yield %more : vector<4xf32>
    }
    memref.store %total, %out[] : memref<vector<4xf32>>
    gpu.return
  }
}
