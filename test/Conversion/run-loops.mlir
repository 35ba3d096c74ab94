// Layouts inside every kind of loop, and in blocks that are out of order.
// RUN: layout-run %s --debug-checks | FileCheck %s --match-full-lines

func.func @loops(%n: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  // CHECK: 0
  // CHECK-NEXT: 3
  affine.for %i = 0 to %n {
    %a = layout.row_major (%n, 3)
    %x = layout.apply %a[%i]
    vector.print %x : index
  }
  // CHECK-NEXT: 1
  // CHECK-NEXT: 3
  scf.parallel (%i, %j) = (%c0, %c1) to (%n, %n) step (%c1, %c1) {
    %a = layout.row_major (%n, %n)
    %x = layout.apply %a[%i, %j]
    vector.print %x : index
  }
  // CHECK-NEXT: 7
  %r = scf.while (%k = %c0) : (index) -> index {
    %a = layout.row_major (%n, 7)
    %x = layout.apply %a[%k]
    %goes = arith.cmpi ult, %x, %n : index
    scf.condition(%goes) %x : index
  } do {
  ^body(%x: index):
    %next = arith.addi %x, %c1 : index
    scf.yield %next : index
  }
  vector.print %r : index
  return
}

// CHECK-NEXT: 1
func.func @blocks(%n: index) {
  %a = layout.make (%n, 4):(4, 1)
  cf.br ^defines
^uses:
  %x = layout.apply %t[%n]
  vector.print %x : index
  return
^defines:
  %t = layout.logical_divide %a, [2]
  cf.br ^uses
^dead:
  %own = layout.assume %own
  cf.br ^dead
}

func.func @main() {
  %c2 = arith.constant 2 : index
  call @loops(%c2) : (index) -> ()
  call @blocks(%c2) : (index) -> ()
  return
}
