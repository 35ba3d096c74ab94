// RUN: layout-opt %s --layout-sink-shared-memory | FileCheck %s --implicit-check-not=dealloc
// RUN: layout-run %s --sanitize | grep -x 31

!bytes = memref<128xi8, #gpu.address_space<workgroup>>
!tile = memref<32xi32, #gpu.address_space<workgroup>>
// CHECK: gpu.launch
// CHECK-NEXT: memref.alloc() : memref<128xi8
// CHECK-NEXT: memref.view
func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c32 = arith.constant 32 : index
  %out = memref.alloc() : memref<32xi32>
  %bytes = memref.alloc() : !bytes
  %tile = memref.view %bytes[%c0][] : !bytes to !tile
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
      threads(%t, %ty, %tz) in (%sx = %c32, %sy = %c1, %sz = %c1) {
    %own = arith.index_cast %t : index to i32
    memref.store %own, %tile[%t] : !tile
    gpu.barrier
    %other = affine.load %tile[31 - %t] : !tile
    memref.store %other, %out[%t] : memref<32xi32>
    gpu.terminator
  }
  memref.dealloc %bytes : !bytes
  %first = memref.load %out[%c0] : memref<32xi32>
  vector.print %first : i32
  return
}
