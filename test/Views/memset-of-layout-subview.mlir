// Only the rows of the view are set.

// RUN: layout-run %s | FileCheck %s --match-full-lines
// RUN: layout-run %s --debug-checks --verify-raise | FileCheck %s --match-full-lines

// CHECK: ( ( 1, 1, 1, 1 ), ( 1, 1, 1, 1 ), ( 7, 7, 7, 7 ), ( 7, 7, 7, 7 ) )

!rows = memref<2x4xi32, #layout.layout<8 + (2,4):(4,1)>>
func.func @main() {
  %c0 = arith.constant 0 : index
  %one = arith.constant 1 : i32
  %seven = arith.constant 7 : i32
  %a = memref.alloc() : memref<4x4xi32>
  linalg.fill ins(%one : i32) outs(%a : memref<4x4xi32>)
  %s = memref.subview %a[2, 0] [2, 4] [1, 1] : memref<4x4xi32> to !rows
  gpu.memset %s, %seven : !rows, i32
  %v = vector.transfer_read %a[%c0, %c0], %one {in_bounds = [true, true]} : memref<4x4xi32>, vector<4x4xi32>
  vector.print %v : vector<4x4xi32>
  return
}
