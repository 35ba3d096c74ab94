// Folding turns the stride into %a - 10.

// RUN: layout-run %s | FileCheck %s --match-full-lines
// RUN: layout-run %s --debug-checks --verify-raise | FileCheck %s --match-full-lines
// RUN: layout-opt %s --canonicalize | layout-run | FileCheck %s --match-full-lines
// RUN: layout-opt %s --canonicalize --layout-fold | layout-run | FileCheck %s --match-full-lines

// CHECK: 86

func.func @f(%a: index, %b: index) -> index {
  %c0 = arith.constant 0 : index
  %c2 = arith.constant 2 : index
  %c10 = arith.constant 10 : index
  %pitch = arith.subi %c10, %a : index
  %back = arith.subi %c0, %pitch : index
  %l = layout.make 100 + 4:%back
  %o = layout.apply %l[%c2]
  return %o : index
}
func.func @main() {
  %c3 = arith.constant 3 : index
  %c10 = arith.constant 10 : index
  %o = func.call @f(%c3, %c10) : (index, index) -> index
  vector.print %o : index
  return
}
