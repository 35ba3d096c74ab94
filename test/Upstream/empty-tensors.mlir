// A function over an empty tensor runs no loop and does not abort.
// RUN: layout-opt %s --verify-diagnostics --convert-layout-to-arith -o /dev/null
// RUN: for passes in "" --layout-fold "--inline --sccp" --int-range-optimizations; do \
// RUN:   layout-opt %s $passes | layout-run --debug-checks | xargs | FileCheck %s; done
// RUN: not layout-run %s -e needs_an_offset 2>&1 | grep 'layout.row_major: the extent .* is not positive'
// RUN: not layout-run %s -e hidden_overflow 2>&1 | grep 'overflows 64 bits'

// CHECK: transposed 7 tiles 0 2 0 static 0 7 0{{$}}

func.func @transpose(%a: memref<?x?xindex>, %b: memref<?x?xindex>) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %from = layout.from_memref %a : memref<?x?xindex>
  %plain = layout.from_memref %b : memref<?x?xindex>
  %to = layout.permute %plain, (1, 0)
  %n = layout.size %from
  scf.for %i = %c0 to %n step %c1 {
    %v = layout.load %a, %from[%i] : memref<?x?xindex>
    layout.store %v, %b, %to[%i] : memref<?x?xindex>
  }
  return
}

func.func @tiles(%m: index, %n: index) {
  %a = layout.make (%m, %n):(100, 1)
  %tiles = layout.zipped_divide %a, [4, 4] extend
  %grid = layout.mode %tiles, 1
  %rows, %columns = layout.shape %grid
  %room = layout.cosize %a
  vector.print %rows : index
  vector.print %columns : index
  vector.print %room : index
  return
}

func.func @static(%a: memref<0x7xindex>) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %all = layout.from_memref %a : memref<0x7xindex>
  %row = layout.row_major 7
  %rows, %columns = layout.shape %all
  scf.for %i = %c0 to %rows step %c1 {
    %x = layout.load %a, %all[%i, 6] : memref<0x7xindex>
    layout.store %x, %a, %row[%i] : memref<0x7xindex>
  }
  %size = layout.size %all
  %has_elements = arith.cmpi ne, %size, %c0 : index
  vector.print %rows : index
  vector.print %columns : index
  vector.print %has_elements : i1
  return
}

// With no block, neither the launch nor the check of its tile may fail.
func.func @launch(%m: index, %n: index) {
  %c1 = arith.constant 1 : index
  gpu.launch blocks(%row, %by, %bz) in (%gx = %m, %gy = %c1, %gz = %c1)
      threads(%x, %y, %z) in (%sx = %c1, %sy = %c1, %sz = %c1) {
    %a = layout.row_major (%m, %n)
    %tiles = layout.logical_divide %a, [_, 4]
    %offset = layout.apply %tiles[%row, 0]
    gpu.printf "%ld\n", %offset : index
    gpu.terminator
  }
  return
}

func.func @first(%n: index) {
  %a = layout.row_major (%n, 4)
  %x = layout.apply %a[0]
  vector.print %x : index
  return
}
func.func @needs_an_offset() {
  %c0 = arith.constant 0 : index
  call @first(%c0) {no_inline} : (index) -> ()
  return
}

func.func @plane(%m: index, %n: index) {
  %a = layout.row_major (%m, %n, %n)
  %stride:3 = layout.stride %a
  vector.print %stride#0 : index
  return
}
func.func @hidden_overflow() {
  %c0 = arith.constant 0 : index
  %huge = arith.constant 4294967296 : index
  call @plane(%c0, %huge) {no_inline} : (index, index) -> ()
  return
}

func.func @main() {
  %c0 = arith.constant 0 : index
  %c2 = arith.constant 2 : index
  %c5 = arith.constant 5 : index
  %c7 = arith.constant 7 : index
  %a = memref.alloc(%c5, %c7) : memref<?x?xindex>
  %b = memref.alloc(%c7, %c5) : memref<?x?xindex>
  memref.store %c7, %a[%c2, %c5] : memref<?x?xindex>
  call @transpose(%a, %b) : (memref<?x?xindex>, memref<?x?xindex>) -> ()
  %moved = memref.load %b[%c5, %c2] : memref<?x?xindex>
  vector.print str "transposed "
  vector.print %moved : index
  %e = memref.alloc(%c0, %c7) : memref<?x?xindex>
  %f = memref.alloc(%c7, %c0) : memref<?x?xindex>
  call @transpose(%e, %f) : (memref<?x?xindex>, memref<?x?xindex>) -> ()
  vector.print str "tiles "
  call @tiles(%c0, %c7) : (index, index) -> ()
  call @launch(%c0, %c7) : (index, index) -> ()
  vector.print str "static "
  %g = memref.alloc() : memref<0x7xindex>
  call @static(%g) : (memref<0x7xindex>) -> ()
  return
}
