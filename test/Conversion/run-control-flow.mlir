// RUN: layout-run %s | FileCheck %s --match-full-lines
// RUN: layout-opt %s --layout-fold | layout-run --debug-checks | FileCheck %s --match-full-lines

func.func private @transposed(%a: !layout.layout) -> !layout.layout {
  %t = layout.permute %a, (1, 0)
  return %t : !layout.layout
}

func.func private @print(%a: !layout.layout) {
  %x = layout.apply %a[1, 2]
  vector.print %x : index
  return
}

func.func @choose(%c: i1, %n: index) {
  %rows = layout.row_major (4, %n)
  %columns = layout.column_major (4, %n)
  %picked = arith.select %c, %rows, %columns : !layout.layout
  call @print(%picked) : (!layout.layout) -> ()
  %branched, %extra = scf.if %c -> (!layout.layout, index) {
    %t = func.call @transposed(%rows) : (!layout.layout) -> !layout.layout
    scf.yield %t, %n : !layout.layout, index
  } else {
    %t = layout.make 100 + (%n, 3):(2, %n)
    %size = layout.size %t
    scf.yield %t, %size : !layout.layout, index
  }
  call @print(%branched) : (!layout.layout) -> ()
  vector.print %extra : index
  return
}

// Two layouts trade places, and one is transposed, in each iteration.
func.func @carry(%count: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %a = layout.make (4, 8):(10, 1)
  %b = layout.make 1000 + (4, 8):(1, 100)
  %r:3 = scf.for %k = %c0 to %count step %c1 iter_args(%p = %a, %sum = %c0, %q = %b)
      -> (!layout.layout, index, !layout.layout) {
    %x = layout.apply %p[1, 2]
    %more = arith.addi %sum, %x : index
    %t = func.call @transposed(%p) : (!layout.layout) -> !layout.layout
    scf.yield %q, %more, %t : !layout.layout, index, !layout.layout
  }
  call @print(%r#0) : (!layout.layout) -> ()
  vector.print %r#1 : index
  return
}

// A loop that never runs must not fail the check that was moved out of it.
func.func @never(%n: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  scf.for %k = %c0 to %n step %c1 {
    %a = layout.row_major (%n, %n)
    %x = layout.apply %a[%k]
    vector.print %x : index
  }
  return
}

func.func @into_a_launch(%n: index) {
  %c1 = arith.constant 1 : index
  %c3 = arith.constant 3 : index
  %a = layout.row_major (%n, %n)
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
      threads(%x, %y, %z) in (%sx = %c3, %sy = %c1, %sz = %c1) {
    %offset = layout.apply %a[%x]
    gpu.printf "%lld\n", %offset : index
    gpu.terminator
  }
  return
}

func.func @main() {
  %true = arith.constant true
  %false = arith.constant false
  %c0 = arith.constant 0 : index
  %c2 = arith.constant 2 : index
  %c3 = arith.constant 3 : index
  %c5 = arith.constant 5 : index
  // CHECK: 7
  // CHECK-NEXT: 11
  // CHECK-NEXT: 5
  call @choose(%true, %c5) : (i1, index) -> ()
  // CHECK-NEXT: 9
  // CHECK-NEXT: 112
  // CHECK-NEXT: 15
  call @choose(%false, %c5) : (i1, index) -> ()
  // CHECK-NEXT: 12
  // CHECK-NEXT: 0
  call @carry(%c0) : (index) -> ()
  // CHECK-NEXT: 1102
  // CHECK-NEXT: 1234
  call @carry(%c3) : (index) -> ()
  call @never(%c0) : (index) -> ()
  // CHECK-NEXT: 0
  // CHECK-NEXT: 2
  // CHECK-NEXT: 1
  call @into_a_launch(%c2) : (index) -> ()
  return
}
