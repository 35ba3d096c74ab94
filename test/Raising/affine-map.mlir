// RUN: layout-opt %s --layout-raise=remarks --verify-diagnostics | FileCheck %s
// RUN: layout-run %s | grep -x 7
// RUN: layout-opt %s --layout-raise | layout-run | grep -x 7
// RUN: layout-opt %s --layout-raise --convert-layout-to-arith --normalize-memrefs | layout-run | grep -x 7
// CHECK: #layout.layout<((2,3),(2,2)):((2,8),(1,4))>

!tiled = memref<6x4xi32, affine_map<(i, j) -> (i floordiv 2, j floordiv 2, i mod 2, j mod 2)>>
func.func @main() {
  %c1 = arith.constant 1 : index
  %c5 = arith.constant 5 : index
  %seven = arith.constant 7 : i32
  %a = memref.alloc() : !tiled
  memref.store %seven, %a[%c5, %c1] : !tiled
  %x = memref.load %a[%c5, %c1] : !tiled
  vector.print %x : i32
  return
}
