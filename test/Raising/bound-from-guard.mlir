// That %dx is not negative only holds under the guard.

// RUN: layout-run %s | FileCheck %s --match-full-lines
// RUN: layout-run %s --debug-checks --verify-raise | FileCheck %s --match-full-lines

// CHECK: 10
// CHECK-NEXT: 20
// CHECK-NEXT: 20
// CHECK-NEXT: 30
// CHECK-NEXT: 40
// CHECK-NEXT: 40

memref.global constant @table : memref<8xi32> = dense<[0, 10, 20, 30, 40, 50, 60, 70]>
memref.global constant @weights : memref<2x4xi32> = dense<1>
func.func @main() {
  %t = memref.get_global @table : memref<8xi32>
  %w = memref.get_global @weights : memref<2x4xi32>
  affine.for %z = 3 to 7 step 3 {
    %centre = affine.apply affine_map<(d0) -> (d0 floordiv 3 * 4)>(%z)
    affine.for %dx = -1 to 2 {
      affine.if affine_set<(d0) : (d0 >= 0)>(%dx) {
        %u = affine.load %w[1, %dx] : memref<2x4xi32>
      }
      %v = affine.load %t[(%dx + %centre) floordiv 2] : memref<8xi32>
      vector.print %v : i32
    }
  }
  return
}
