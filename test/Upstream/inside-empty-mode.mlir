// An empty slice is not inside, whichever sizes are constants.

// RUN: layout-run %s | FileCheck %s --match-full-lines
// RUN: layout-run %s --debug-checks --verify-raise | FileCheck %s --match-full-lines
// RUN: layout-opt %s --inline --canonicalize | layout-run | FileCheck %s --match-full-lines

// CHECK: 0
// CHECK-NEXT: 0
// CHECK-NEXT: 0
// CHECK-NEXT: 0
// CHECK-NEXT: 0
// CHECK-NEXT: 0

func.func @runtime(%n: index) -> (i1, i1) {
  %c0 = arith.constant 0 : index
  %c9 = arith.constant 9 : index
  %all = layout.identity_layout (4, %n)
  %p = layout.inside %all[%c0, _] < (4, %n)
  %q = layout.inside %all[%c0, _] < (4, %c0)
  return %p, %q : i1, i1
}
func.func @mixed(%n: index) -> (i1, i1) {
  %c0 = arith.constant 0 : index
  %all = layout.identity_layout (4, %c0)
  %p = layout.inside %all[%c0, _] < (4, %n)
  %q = layout.inside %all[%c0, _] < (4, %c0)
  return %p, %q : i1, i1
}
func.func @other(%n: index, %k: index) -> (i1, i1) {
  %c0 = arith.constant 0 : index
  %all = layout.identity_layout (4, %n)
  %p = layout.inside %all[%c0, _] < (4, %k)
  %q = layout.inside %all[%c0, _] < (4, 4)
  return %p, %q : i1, i1
}
func.func @main() {
  %c0 = arith.constant 0 : index
  %a:2 = func.call @runtime(%c0) : (index) -> (i1, i1)
  vector.print %a#0 : i1
  vector.print %a#1 : i1
  %b:2 = func.call @mixed(%c0) : (index) -> (i1, i1)
  vector.print %b#0 : i1
  vector.print %b#1 : i1
  %c:2 = func.call @other(%c0, %c0) : (index, index) -> (i1, i1)
  vector.print %c#0 : i1
  vector.print %c#1 : i1
  return
}
