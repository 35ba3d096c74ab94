// An index may be the result of an access that is itself replaced.

// RUN: layout-run %s | FileCheck %s --match-full-lines
// RUN: layout-run %s --debug-checks --verify-raise | FileCheck %s --match-full-lines

// CHECK: 20
// CHECK-NEXT: 1
// CHECK-NEXT: 10
// CHECK-NEXT: 21

memref.global constant @ids : memref<2x2xindex> = dense<[[2, 0], [1, 2]]>
memref.global constant @table : memref<6xi32> = dense<[0, 1, 10, 11, 20, 21]>
func.func @main() {
  %ids = memref.get_global @ids : memref<2x2xindex>
  %table = memref.get_global @table : memref<6xi32>
  affine.for %k = 0 to 4 {
    %id = affine.load %ids[%k floordiv 2, %k mod 2] : memref<2x2xindex>
    %column = affine.apply affine_map<(k) -> (k mod 2)>(%k)
    %at = affine.linearize_index [%id, %column] by (3, 2) : index
    %x = memref.load %table[%at] : memref<6xi32>
    vector.print %x : i32
  }
  return
}
