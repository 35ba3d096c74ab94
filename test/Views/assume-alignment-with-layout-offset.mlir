// The assumption is about the first element, which does not begin the buffer.

// RUN: layout-run %s | FileCheck %s --match-full-lines
// RUN: layout-run %s --debug-checks --verify-raise | FileCheck %s --match-full-lines

// CHECK: ( 1, 1, 1, 1 )

!part = memref<8xf32, #layout.layout<2 + 8:1>>
func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %c8 = arith.constant 8 : index
  %one = arith.constant 1.0 : f32
  %bytes = memref.alloc() {alignment = 16} : memref<64xi8>
  %floats = memref.view %bytes[%c8][] : memref<64xi8> to memref<10xf32>
  linalg.fill ins(%one : f32) outs(%floats : memref<10xf32>)
  %part = memref.subview %floats[2] [8] [1] : memref<10xf32> to !part
  %out = memref.alloc() {alignment = 16} : memref<4xf32>
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1) threads(%t, %ty, %tz) in (%sx = %c1, %sy = %c1, %sz = %c1) {
    %aligned = memref.assume_alignment %part, 16 : !part
    %v = vector.load %aligned[%c2] : !part, vector<4xf32>
    vector.store %v, %out[%c0] : memref<4xf32>, vector<4xf32>
    gpu.terminator
  }
  %x = vector.load %out[%c0] : memref<4xf32>, vector<4xf32>
  vector.print %x : vector<4xf32>
  return
}
