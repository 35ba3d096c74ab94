// RUN: layout-opt %s --inline | FileCheck %s

func.func private @tile(%a: !layout.layout) -> !layout.layout {
  %t = layout.zipped_divide %a, [2, 2]
  return %t : !layout.layout
}

// CHECK-NOT: @tile
// CHECK: layout.constant #layout.layout<((2,2),(2,4)):((8,1),(16,2))>
func.func @caller() -> !layout.layout {
  %a = layout.row_major (4, 8)
  %t = call @tile(%a) : (!layout.layout) -> !layout.layout
  return %t : !layout.layout
}

// The OpenMP dialect tells the inliner nothing.
// RUN: layout-opt %s --layout-fold | FileCheck %s --check-prefix=FOLD
// FOLD: omp.parallel
// FOLD-NEXT: omp.terminator
func.func private @nothing(%a: !layout.layout) {
  return
}
func.func @in_a_region() {
  %a = layout.row_major (4, 8)
  omp.parallel {
    func.call @nothing(%a) : (!layout.layout) -> ()
    omp.terminator
  }
  return
}
