// A negated quotient stays a negative stride.

// RUN: layout-run %s | FileCheck %s --match-full-lines
// RUN: layout-run %s --debug-checks --verify-raise | FileCheck %s --match-full-lines

// CHECK: 86

func.func @f(%size: index) -> index {
  %c0 = arith.constant 0 : index
  %c2 = arith.constant 2 : index
  %n = layout.assume %size min 2 max 64
  %half = arith.divui %n, %c2 : index
  %back = arith.subi %c0, %half : index
  %l = layout.make 100 + 4:%back
  %o = layout.apply %l[%c2]
  return %o : index
}
func.func @main() {
  %c14 = arith.constant 14 : index
  %o = func.call @f(%c14) : (index) -> index
  vector.print %o : index
  return
}
