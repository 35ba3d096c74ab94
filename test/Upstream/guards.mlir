// No upstream pass takes a check or an assumption out of a loop that does not run.
// RUN: for passes in --loop-invariant-code-motion --affine-loop-invariant-code-motion \
// RUN:     "--layout-fold --loop-invariant-code-motion --affine-loop-invariant-code-motion"; do \
// RUN:   layout-opt %s $passes | layout-run --debug-checks | xargs | grep -x '0 1 7'; done

// What cannot fail still moves, and equal or unused ops still go.
// RUN: layout-opt %s --loop-invariant-code-motion --cse | FileCheck %s

func.func @in_scf(%trips: index, %n: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  scf.for %i = %c0 to %trips step %c1 {
    %even = layout.assume %n divisible_by 2
    %a = layout.row_major (%n, 4)
    %tiles = layout.logical_divide %a, [4]
    %offset = layout.apply %tiles[%even, %i]
    vector.print %offset : index
  }
  return
}

func.func @in_affine(%trips: index, %n: index) {
  affine.for %i = 0 to %trips {
    affine.for %j = 0 to 2 {
      %even = layout.assume %n divisible_by 2
      %a = layout.row_major (%n, 4)
      %offset = layout.apply %a[%even, 1]
      vector.print %offset : index
    }
  }
  return
}

// The affine dialect only takes the result of a pure op as a symbol here.
func.func @as_a_symbol(%n: index) {
  affine.for %i = 0 to 1 {
    %few = layout.assume %n max 8
    %end = affine.apply affine_map<()[n] -> (n + 2)>()[%few]
    affine.for %j = 0 to %end {
      vector.print %j : index
    }
  }
  return
}

// CHECK-LABEL: func @still_moves
// CHECK: layout.row_major
// CHECK: scf.for
// CHECK-NEXT: %[[X:.*]] = layout.apply
// CHECK-NEXT: arith.addi %[[X]], %[[X]]
func.func @still_moves(%n: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  scf.for %i = %c0 to %n step %c1 {
    %a = layout.row_major (4, 8)
    %unused = layout.row_major (%n, 8)
    %x = layout.apply %a[%i]
    %y = layout.apply %a[%i]
    %sum = arith.addi %x, %y : index
    vector.print %sum : index
  }
  return
}

func.func @main() {
  %c0 = arith.constant 0 : index
  %c7 = arith.constant 7 : index
  %bad = arith.constant -3 : index
  call @in_scf(%c0, %bad) : (index, index) -> ()
  call @in_affine(%c0, %bad) : (index, index) -> ()
  call @as_a_symbol(%c0) : (index) -> ()
  vector.print %c7 : index
  return
}
