// RUN: layout-run %s | FileCheck %s --match-full-lines
// RUN: layout-opt %s --convert-layout-to-arith --convert-scf-to-cf --convert-to-llvm \
// RUN:   | mlir-runner -e main --entry-point-result=void --shared-libs=%runner_utils \
// RUN:   | FileCheck %s --match-full-lines

func.func @past_32_bits(%row: index, %last: index, %i: index, %n: index, %s: index) {
  %a = layout.constant #layout.layout<(536870913,4):(4,1)>
  %x = layout.apply %a[%row, 0]
  // CHECK: 2147483648
  vector.print %x : index
  %b = layout.make %n:%s
  %y = layout.apply %b[%i]
  // CHECK-NEXT: 4294967296
  vector.print %y : index
  %c = layout.constant #layout.layout<2200000000:1>
  %z = layout.apply %c[%last]
  // CHECK-NEXT: 2199999999
  vector.print %z : index
  return
}

func.func @coordinates(%i: index, %n: index) {
  %a = layout.make (3, (%n, 7)):(100, (1, 1000))
  %c:3 = layout.index_to_coord %a[%i]
  // CHECK-NEXT: 2
  // CHECK-NEXT: 3
  // CHECK-NEXT: 4
  vector.print %c#0 : index
  vector.print %c#1 : index
  vector.print %c#2 : index
  %rows = layout.assume %n min 1 max 100
  %b = layout.make (3, (%rows, 7)):(100, (1, 1000))
  %offset = layout.apply %b[%i]
  %d:3 = layout.offset_to_coord %b[%offset]
  // CHECK-NEXT: 4203
  // CHECK-NEXT: 3
  vector.print %offset : index
  vector.print %d#1 : index
  return
}

// CHECK-NEXT: 1536
// CHECK-NEXT: 1
func.func @memory_for_stages(%stages: index) {
  %atom = layout.constant #layout.layout<S<3,3,3> o (8,64):(64,1)>
  %all = layout.tile_to_shape %atom, (8, 64, %stages)
  %needed = layout.cosize %all
  vector.print %needed : index
  %matrix = layout.row_major (%stages, 5)
  %whole = layout.in_bounds %matrix, [2, 5], [_, (0, 0)]
  vector.print %whole : i1
  return
}

// The offset of a dynamic layout is the index into a static one: 5, 11, 51.
// CHECK-NEXT: 51
func.func @static_after_dynamic(%i: index, %n: index) {
  %inner = layout.row_major (%n, 5)
  %outer = layout.row_major (6, 10)
  %x = layout.apply %inner[%i]
  %y = layout.apply %outer[%x]
  vector.print %y : index
  return
}

func.func @main() {
  %row = arith.constant 536870912 : index
  %last = arith.constant 2199999999 : index
  %i = arith.constant 1073741824 : index
  %n = arith.constant 1073741825 : index
  %c3 = arith.constant 3 : index
  %c4 = arith.constant 4 : index
  %c5 = arith.constant 5 : index
  %c71 = arith.constant 71 : index
  call @past_32_bits(%row, %last, %i, %n, %c4) : (index, index, index, index, index) -> ()
  call @coordinates(%c71, %c5) : (index, index) -> ()
  call @memory_for_stages(%c3) : (index) -> ()
  call @static_after_dynamic(%c5, %c3) : (index, index) -> ()
  return
}
