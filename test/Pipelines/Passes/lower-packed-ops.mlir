// RUN: layout-opt %s --layout-lower-packed-ops | FileCheck %s --implicit-check-not=arith.sitofp

gpu.module @kernels {
  // CHECK-COUNT-4: lop3.b32
  gpu.func @dequantize(%word: vector<1xi32>, %out: memref<vector<8xf16>>) kernel {
    %weights = vector.bitcast %word : vector<1xi32> to vector<8xi4>
    %halves = arith.sitofp %weights : vector<8xi4> to vector<8xf16>
    memref.store %halves, %out[] : memref<vector<8xf16>>
    gpu.return
  }
}
