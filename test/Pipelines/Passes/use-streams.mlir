// RUN: layout-opt %s --layout-use-streams | FileCheck %s

// CHECK: %[[STREAM:.*]] = gpu.wait async
// CHECK: %[[BUFFER:.*]], %[[DONE:.*]] = gpu.alloc async [%[[STREAM]]]
// CHECK: gpu.wait [%[[DONE]]]
// CHECK: return %[[BUFFER]]
func.func @allocate() -> memref<4xf32> {
  %buffer = gpu.alloc() : memref<4xf32>
  return %buffer : memref<4xf32>
}
