// What the algebra proves from the way that leaves are computed survives raising and upstream's passes.

// RUN: layout-run %s | FileCheck %s --match-full-lines
// RUN: layout-run %s --raise=false | FileCheck %s --match-full-lines
// RUN: layout-opt %s --canonicalize | layout-run --debug-checks | FileCheck %s --match-full-lines
// RUN: layout-opt %s --lower-affine --convert-scf-to-cf | layout-run | FileCheck %s --match-full-lines

// Sorting needs one stride to be a multiple of the other.
func.func @multiple(%x: index) {
  %c4 = arith.constant 4 : index
  %c8 = arith.constant 8 : index
  %n = layout.assume %x min 4 max 4096
  %small = arith.divui %n, %c4 : index
  %large = arith.muli %small, %c8 : index
  %a = layout.make (2, 8):(%large, %small)
  %sorted = layout.sort %a
  %offset = layout.apply %sorted[9]
  vector.print %offset : index
  return
}

func.func @multiple_in_maps(%x: index) {
  %n = layout.assume %x max 4096
  %small = affine.apply affine_map<()[n] -> (n + 1)>()[%n]
  %large = affine.apply affine_map<()[s] -> (s * 8)>()[%small]
  %a = layout.make (2, 8):(%large, %small)
  %sorted = layout.sort %a
  %offset = layout.apply %sorted[9]
  vector.print %offset : index
  return
}

// A branch picks the sign.
func.func @picked(%x: index, %is_backward: i1) {
  %c0 = arith.constant 0 : index
  %step = scf.if %is_backward -> index {
    %back = arith.subi %c0, %x : index
    scf.yield %back : index
  } else {
    scf.yield %x : index
  }
  %a = layout.make 100 + 4:%step
  %offset = layout.apply %a[2]
  vector.print %offset : index
  return
}

// A product takes no signed stride, so this one is checked instead.
func.func @checked(%x: index) {
  %c1 = arith.constant 1 : index
  %less = arith.subi %x, %c1 : index
  %a = layout.make 2:%less
  %b = layout.constant #layout.layout<2:1>
  %product = layout.logical_product %b, %a
  %offset = layout.apply %product[3]
  vector.print %offset : index
  return
}

func.func @main() {
  %c12 = arith.constant 12 : index
  %true = arith.constant true
  // CHECK: 27
  func.call @multiple(%c12) : (index) -> ()
  // CHECK-NEXT: 117
  func.call @multiple_in_maps(%c12) : (index) -> ()
  // CHECK-NEXT: 76
  func.call @picked(%c12, %true) : (index, i1) -> ()
  // CHECK-NEXT: 23
  func.call @checked(%c12) : (index) -> ()
  return
}
