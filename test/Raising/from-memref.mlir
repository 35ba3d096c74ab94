// layout.from_memref reads what memref.load reads.

// RUN: layout-run %s | FileCheck %s --match-full-lines
// RUN: layout-run %s --raise=false --debug-checks | FileCheck %s --match-full-lines
// RUN: not layout-run %s -e unseen 2>&1 | FileCheck %s --check-prefix=UNSEEN

!all = memref<?x?x?x?xi32>
!part = memref<1x8x3xi32, strided<[?, ?, 1]>>
!padded = memref<2x2xi32, strided<[4, 1]>>
memref.global constant @counting : memref<12xi32> = dense<[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]>

func.func @dropped(%all: !all) {
  %part = memref.subview %all[0, 0, 0, 0] [1, 8, 1, 3] [1, 1, 1, 1] : !all to !part
  %a = layout.from_memref %part : !part
  %offset = layout.apply %a[0, 5, 2]
  vector.print %offset : index
  return
}

func.func @padded(%matrix: memref<?x?xi32>) {
  %a = layout.from_memref %matrix : memref<?x?xi32>
  %x = layout.load %matrix, %a[1, 1] : memref<?x?xi32>
  vector.print %x : i32
  return
}

func.func @make_padded() -> memref<?x?xi32> {
  %buffer = memref.get_global @counting : memref<12xi32>
  %corner = memref.reinterpret_cast %buffer to offset: [0], sizes: [2, 2], strides: [4, 1]
      : memref<12xi32> to !padded
  %matrix = memref.cast %corner : !padded to memref<?x?xi32>
  return %matrix : memref<?x?xi32>
}

func.func @main() {
  %array = memref.alloc() : memref<2x8x4x3xi32>
  %all = memref.cast %array : memref<2x8x4x3xi32> to !all
  // CHECK: 62
  func.call @dropped(%all) : (!all) -> ()
  %matrix = func.call @make_padded() : () -> memref<?x?xi32>
  // CHECK-NEXT: 5
  func.call @padded(%matrix) : (memref<?x?xi32>) -> ()
  return
}

// Where the module does not show the padding, it fails a check.
func.func @unseen() {
  %make = func.constant @make_padded : () -> memref<?x?xi32>
  %matrix = func.call_indirect %make() : () -> memref<?x?xi32>
  // UNSEEN: layout.from_memref: dimension 0 of memref<?x?xi32> is padded
  %a = layout.from_memref %matrix : memref<?x?xi32>
  %x = layout.load %matrix, %a[1, 1] : memref<?x?xi32>
  vector.print %x : i32
  return
}
