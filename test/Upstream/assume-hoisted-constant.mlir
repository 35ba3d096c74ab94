// A false assumption is hoisted out of a loop that does not run.

// RUN: layout-opt %s --loop-invariant-code-motion | layout-run | FileCheck %s --match-full-lines

// CHECK: done

func.func @f(%count: index, %out: memref<8xi32>) {
  %one = arith.constant 1 : i32
  %n = arith.constant 0 : index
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
  %out = memref.alloc() : memref<8xi32>
  func.call @f(%c0, %out) : (index, memref<8xi32>) -> ()
  vector.print str "done\n"
  return
}
