// RUN: layout-opt %s --layout-lower-control-flow | FileCheck %s

// CHECK: llvm.intr.stacksave
// CHECK: cf.cond_br %arg0
// CHECK: memref.alloca
// CHECK: llvm.intr.stackrestore
func.func @scope(%flag: i1) {
  memref.alloca_scope {
    scf.if %flag {
      %buffer = memref.alloca() : memref<index>
      func.call @use(%buffer) : (memref<index>) -> ()
    }
  }
  return
}
func.func private @use(memref<index>)
