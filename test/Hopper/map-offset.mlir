// Upstream's runtime library reads the pointer of a descriptor, and not its offset.

// RUN: layout-opt %s --convert-layout-to-arith --canonicalize | FileCheck %s

// CHECK: %[[VIEW:.*]] = memref.view %{{.*}}[%c1024]
// CHECK: memref.reinterpret_cast %[[VIEW]] to offset: [0]

!map = !layout.tensor_map<i16, #layout.layout<(8,8):(8,1)>>
func.func @make(%buffer: memref<1024xi16>) -> !map {
  %lower = layout.constant #layout.layout<512 + (8,64):(64,1)>
  %map = layout.tensor_map %buffer, %lower : memref<1024xi16> -> !map
  return %map : !map
}
