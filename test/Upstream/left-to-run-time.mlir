// An op that is undefined for values that were inferred, or that a pass has put
// behind a guard, gets the check that it would have for unknown values.
// RUN: layout-opt %s --verify-diagnostics --convert-layout-to-arith -o /dev/null
// RUN: layout-run %s --debug-checks | xargs | grep -x '0 7'
// RUN: layout-opt %s --layout-fold | layout-run | xargs | grep -x '0 7'
// RUN: not layout-run %s -e taken 2>&1 | FileCheck %s
// CHECK: layout.logical_divide: the tile spans 4, which does not divide %arg0

func.func private @inferred(%n: index, %wanted: i1) {
  %a = layout.make %n:1
  scf.if %wanted {
    // expected-warning @+3 {{10:1 cannot be divided by 4:1}}
    // expected-note @+2 {{with `extend`}}
    // expected-note @+1 {{it is left to run time}}
    %t = layout.logical_divide %a, 4
    %x = layout.apply %t[1]
    vector.print %x : index
  }
  return
}

// The last iteration of an unrolled loop that loads one step ahead.
func.func @unrolled(%n: index, %m: memref<4xindex>) {
  %c4 = arith.constant 4 : index
  %a = layout.make 4:1
  %exists = arith.cmpi ult, %c4, %n : index
  // expected-warning @+2 {{the index 4 is outside a mode of size 4}}
  // expected-note @+1 {{it is left to run time}}
  %x = layout.load %m, %a[%c4] if %exists : memref<4xindex>
  vector.print %x : index
  return
}

// The offset changes, so its first value must not count for all iterations.
func.func @carried(%n: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %four = layout.make 4:1
  %first = layout.make 9 + 2:1
  %second = layout.make 1 + 2:1
  scf.for %k = %c0 to %n step %c1 iter_args(%a = %first) -> !layout.layout {
    %later = arith.cmpi ne, %k, %c0 : index
    %offset = layout.offset %a
    scf.if %later {
      %x = layout.apply %four[%offset]
      vector.print %x : index
    }
    scf.yield %second : !layout.layout
  }
  return
}

func.func @taken() {
  %true = arith.constant true
  %c10 = arith.constant 10 : index
  call @inferred(%c10, %true) : (index, i1) -> ()
  return
}

func.func @main() {
  %false = arith.constant false
  %c4 = arith.constant 4 : index
  %c7 = arith.constant 7 : index
  %c10 = arith.constant 10 : index
  %m = memref.alloc() : memref<4xindex>
  call @inferred(%c10, %false) : (index, i1) -> ()
  call @unrolled(%c4, %m) : (index, memref<4xindex>) -> ()
  vector.print %c7 : index
  return
}
