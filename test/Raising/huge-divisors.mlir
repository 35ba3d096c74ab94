// The product of two divisors may overflow, although each division is fine.

// RUN: layout-run %s --debug-checks --verify-raise | FileCheck %s --match-full-lines

func.func @twice(%x: index, %p: index, %q: index) {
  %index = layout.assume %x max 1000
  %first = layout.assume %p min 1
  %second = layout.assume %q min 1
  %part = arith.divui %index, %first : index
  %rest = arith.divui %part, %second : index
  vector.print %rest : index
  return
}

func.func @main() {
  %x = arith.constant 900 : index
  %c7 = arith.constant 7 : index
  %huge = arith.constant 0x100000000 : index
  // CHECK: 18
  func.call @twice(%x, %c7, %c7) : (index, index, index) -> ()
  // CHECK-NEXT: 0
  func.call @twice(%x, %huge, %huge) : (index, index, index) -> ()
  return
}
