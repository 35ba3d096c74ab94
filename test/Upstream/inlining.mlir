// An inlined function keeps what its boundary stood for.
// RUN: layout-run -O0 %s | xargs | FileCheck %s
// RUN: layout-opt %s --layout-fold | FileCheck %s --check-prefix=FOLDED
// RUN: layout-opt %s --convert-layout-to-arith --lower-affine --convert-scf-to-cf --convert-to-llvm \
// RUN:   | mlir-runner -e main --entry-point-result=void --shared-libs=%runner_utils \
// RUN:   | xargs | FileCheck %s

// CHECK: 200000 100000 0 0 4 0 4 0 4 100000{{$}}

func.func private @fixed(%a: !layout.layout, %k: index) -> index {
  %c1 = arith.constant 1 : index
  %c64 = arith.constant 64 : index
  %buffer = memref.alloca() : memref<64xindex>
  %i = arith.remui %k, %c64 : index
  layout.store %c1, %buffer, %a[%i] : memref<64xindex>
  %one = layout.load %buffer, %a[%i] : memref<64xindex>
  return %one : index
}

func.func private @sized(%a: !layout.layout, %k: index) -> (!layout.layout, index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %size = layout.cosize %a
  %buffer = memref.alloca(%size) : memref<?xindex>
  scf.for %i = %c0 to %size step %c1 {
    layout.store %c1, %buffer, %a[%i] : memref<?xindex>
  }
  %one = layout.load %buffer, %a[0] : memref<?xindex>
  return %a, %one : !layout.layout, index
}

// FOLDED-LABEL: func @stack
// FOLDED-NEXT: memref.alloca()
// FOLDED-NOT: memref.alloca()
// FOLDED: scf.parallel
func.func @stack() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %n = arith.constant 100000 : index
  %a = layout.row_major (8, 8)
  %sum = scf.for %k = %c0 to %n step %c1 iter_args(%before = %c0) -> index {
    %x = func.call @fixed(%a, %k) : (!layout.layout, index) -> index
    %b, %y = func.call @sized(%a, %x) : (!layout.layout, index) -> (!layout.layout, index)
    %z = func.call @fixed(%b, %y) : (!layout.layout, index) -> index
    %both = arith.addi %y, %z : index
    %after = arith.addi %before, %both : index
    scf.yield %after : index
  }
  vector.print %sum : index
  // Its iterations may run at once, so they cannot share a buffer.
  %other = scf.parallel (%k) = (%c0) to (%n) step (%c1) init (%c0) -> index {
    %x = func.call @fixed(%a, %k) : (!layout.layout, index) -> index
    scf.reduce(%x : index) {
    ^add(%p: index, %q: index):
      %both = arith.addi %p, %q : index
      scf.reduce.return %both : index
    }
  }
  vector.print %other : index
  return
}

func.func private @walk(%a: !layout.layout, %n: index) {
  affine.for %i = 0 to %n {
    %offset = layout.apply %a[%i, 0]
    vector.print %offset : index
  }
  return
}

// Only the copy whose bound is no symbol is lowered.
// FOLDED-LABEL: func @symbols
// FOLDED: scf.for
// FOLDED: scf.for
// FOLDED: affine.for
// FOLDED: affine.for
func.func @symbols(%two: index) {
  %c1 = arith.constant 1 : index
  %c3 = arith.constant 3 : index
  %a = layout.row_major (4, 4)
  scf.for %n = %c1 to %c3 step %c1 {
    func.call @walk(%a, %n) : (!layout.layout, index) -> ()
  }
  affine.for %k = 0 to 2 {
    func.call @walk(%a, %two) : (!layout.layout, index) -> ()
  }
  return
}

func.func private @branches(%a: !layout.layout, %k: index) -> index {
  %c0 = arith.constant 0 : index
  %count = llvm.mlir.constant(64 : i64) : i64
  %pointer = llvm.alloca %count x i64 : (i64) -> !llvm.ptr
  llvm.store volatile %count, %pointer : i64, !llvm.ptr
  %is_negative = arith.cmpi slt, %k, %c0 : index
  cf.cond_br %is_negative, ^never, ^always
^never:
  return %c0 : index
^always:
  %one = layout.apply %a[1]
  return %one : index
}

func.func @blocks() {
  %c0 = arith.constant 0 : index
  %a = layout.make 2:1
  %sum = affine.for %k = 0 to 100000 iter_args(%before = %c0) -> index {
    %x = func.call @branches(%a, %k) : (!layout.layout, index) -> index
    %after = arith.addi %before, %x : index
    affine.yield %after : index
  }
  vector.print %sum : index
  return
}

func.func @main() {
  %c2 = arith.constant 2 : index
  call @stack() : () -> ()
  call @symbols(%c2) : (index) -> ()
  call @blocks() : () -> ()
  return
}
