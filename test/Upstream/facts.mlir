// Coordinates and extents that upstream's range analysis gets wrong.
// RUN: layout-run %s --debug-checks | xargs | FileCheck %s
// RUN: layout-run %s -e other | grep -x 24

func.func private @print(%row: index) {
  %a = layout.row_major (4, 8)
  %offset = layout.apply %a[%row, 0]
  vector.print %offset : index
  return
}

// CHECK: ring 8 16 24 0
func.func @ring() {
  vector.print str "ring "
  %a = layout.row_major (4, 8)
  affine.for %k = 0 to 4 {
    %stage = affine.apply affine_map<(k) -> ((k + 1) mod 4)>(%k)
    %offset = layout.apply %a[%stage, 0]
    vector.print %offset : index
  }
  return
}

// CHECK-SAME: register 0 8 16 0
func.func @register() {
  vector.print str "register "
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c3 = arith.constant 3 : index
  %c4 = arith.constant 4 : index
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
      threads(%x, %y, %z) in (%sx = %c4, %sy = %c1, %sz = %c1) {
    %narrow = nvvm.read.ptx.sreg.tid.x : i32
    %thread = arith.index_cast %narrow : i32 to index
    %inside = arith.cmpi ult, %thread, %c3 : index
    %row = arith.select %inside, %thread, %c0 : index
    %a = layout.row_major (3, 8)
    %offset = layout.apply %a[%row, 0]
    gpu.printf "%ld\n", %offset : index
    gpu.terminator
  }
  return
}

// CHECK-SAME: reduction 24
func.func @reduction(%pick: i1) {
  vector.print str "reduction "
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c3 = arith.constant 3 : index
  %sum = scf.parallel (%k) = (%c0) to (%c3) step (%c1) init (%c0) -> index {
    scf.reduce(%k : index) {
    ^add(%x: index, %y: index):
      %both = arith.addi %x, %y : index
      scf.reduce.return %both : index
    }
  }
  %row = arith.select %pick, %sum, %c0 : index
  %a = layout.row_major (4, 8)
  %offset = layout.apply %a[%row, 0]
  vector.print %offset : index
  return
}

// CHECK-SAME: recursion 0 8 16 24
func.func private @count(%k: index, %n: index) {
  %c1 = arith.constant 1 : index
  %more = arith.cmpi ult, %k, %n : index
  scf.if %more {
    func.call @print(%k) : (index) -> ()
    %next = arith.addi %k, %c1 : index
    func.call @count(%next, %n) : (index, index) -> ()
  }
  return
}

// A function whose address is taken has callers that no call names.
// CHECK-SAME: indirect 8 16
func.func private @escapes(%row: index) {
  %a = layout.row_major (4, 8)
  %offset = layout.apply %a[%row, 0]
  vector.print %offset : index
  return
}

// A private function that nothing calls may still be the entry.
func.func private @size(%n: index) {
  %a = layout.row_major (%n, 4)
  %size = layout.size %a
  vector.print %size : index
  return
}
func.func private @other() {
  %c6 = arith.constant 6 : index
  call @size(%c6) : (index) -> ()
  return
}

func.func @main() {
  %true = arith.constant true
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %c4 = arith.constant 4 : index
  call @ring() : () -> ()
  call @register() : () -> ()
  call @reduction(%true) : (i1) -> ()
  vector.print str "recursion "
  call @count(%c0, %c4) : (index, index) -> ()
  vector.print str "indirect "
  call @escapes(%c1) : (index) -> ()
  %address = func.constant @escapes : (index) -> ()
  call_indirect %address(%c2) : (index) -> ()
  call @size(%c2) : (index) -> ()
  return
}
