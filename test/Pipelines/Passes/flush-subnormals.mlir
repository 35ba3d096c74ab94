// RUN: layout-opt %s --layout-flush-subnormals | FileCheck %s

gpu.module @kernels {
  // CHECK: ex2.approx.ftz.f32
  // CHECK: math.log2 {{.*}} fastmath<afn>
  // CHECK: sqrt.approx.ftz.f32
  // CHECK: math.exp2 %{{.*}} : f32
  gpu.func @approximate(%x: f32, %out: memref<f32>) kernel {
    %a = math.exp2 %x fastmath<afn> : f32
    %b = math.log2 %a fastmath<afn> : f32
    %c = math.sqrt %b fastmath<fast> : f32
    %d = math.exp2 %c : f32
    memref.store %d, %out[] : memref<f32>
    gpu.return
  }
}

// CHECK-LABEL: @on_the_host
// CHECK-NEXT: math.exp2
func.func @on_the_host(%x: f32) -> f32 {
  %y = math.exp2 %x fastmath<fast> : f32
  return %y : f32
}
