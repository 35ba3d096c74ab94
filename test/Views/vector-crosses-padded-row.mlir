// The vector goes on in the next row, however its column is spelled.

// RUN: layout-run %s | FileCheck %s --match-full-lines
// RUN: layout-run %s --debug-checks --verify-raise | FileCheck %s --match-full-lines
// RUN: layout-opt %s --fold-memref-alias-ops | layout-run | FileCheck %s --match-full-lines
// RUN: layout-opt %s --fold-memref-alias-ops --lower-affine | layout-run | FileCheck %s --match-full-lines

// CHECK: ( 4, 5, 8, 9 )

func.func @read(%buffer: memref<32xi32>, %k: index) -> vector<4xi32> {
  %padded = layout.constant #layout.layout<(4,6):(8,1)>
  %view = layout.view %buffer, %padded : memref<32xi32> to memref<4x6xi32>
  %flat = memref.collapse_shape %view [[0, 1]] : memref<4x6xi32> into memref<24xi32>
  %v = vector.load %flat[%k] : memref<24xi32>, vector<4xi32>
  return %v : vector<4xi32>
}
func.func @main() {
  %c4 = arith.constant 4 : index
  %buffer = memref.alloc() : memref<32xi32>
  affine.for %i = 0 to 32 {
    %v = arith.index_cast %i : index to i32
    affine.store %v, %buffer[%i] : memref<32xi32>
  }
  %v = func.call @read(%buffer, %c4) : (memref<32xi32>, index) -> vector<4xi32>
  vector.print %v : vector<4xi32>
  return
}
