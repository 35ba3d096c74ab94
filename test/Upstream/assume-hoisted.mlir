// The assumption is hoisted out of a loop that does not run.

// RUN: layout-opt %s --loop-invariant-code-motion | layout-run --debug-checks | FileCheck %s --match-full-lines
// RUN: layout-opt %s --loop-invariant-code-motion --lower-affine --convert-scf-to-cf | layout-run --debug-checks | FileCheck %s --match-full-lines
// RUN: sed 's/@f(%c0, %c0, %out)/@f(%c1, %c0, %out)/' %s | layout-opt --loop-invariant-code-motion \
// RUN:   | not layout-run --debug-checks 2>&1 | grep 'layout.assume: the assumption'

// CHECK: done

func.func @f(%count: index, %n: index, %out: memref<8xi32>) {
  %one = arith.constant 1 : i32
  affine.for %i = 0 to %count {
    %m = layout.assume %n min 1 max 8
    affine.for %j = 0 to %m {
      affine.store %one, %out[%j] : memref<8xi32>
    }
  }
  return
}
func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %out = memref.alloc() : memref<8xi32>
  func.call @f(%c0, %c0, %out) : (index, index, memref<8xi32>) -> ()
  vector.print str "done\n"
  return
}
