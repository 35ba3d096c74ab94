// RUN: layout-run %s --debug-checks | FileCheck %s --match-full-lines
// RUN: layout-run %s --raise=false | FileCheck %s --match-full-lines

// Rounds toward zero and toward minus infinity.
func.func @divide(%a: memref<8x8xindex>, %from: index) {
  %c1 = arith.constant 1 : index
  %c3 = arith.constant 3 : index
  %c4 = arith.constant 4 : index
  scf.for %i = %from to %c1 step %c4 {
    %q = arith.divsi %i, %c4 : index
    %r = arith.remsi %i, %c4 : index
    %row = arith.addi %q, %c3 : index
    %column = arith.addi %r, %c3 : index
    %x = memref.load %a[%row, %column] : memref<8x8xindex>
    vector.print %x : index punctuation <comma>
    %down = affine.apply affine_map<(i) -> (i floordiv 4 + 3)>(%i)
    %rest = affine.apply affine_map<(i) -> (i mod 4)>(%i)
    %y = memref.load %a[%down, %rest] : memref<8x8xindex>
    vector.print %y : index
  }
  return
}

func.func @transpose(%a: memref<?x?xindex>, %m: index, %n: index) {
  %size = arith.muli %m, %n : index
  affine.for %i = 0 to %size {
    %d:2 = affine.delinearize_index %i into (%n, %m) : index, index
    %x = memref.load %a[%d#1, %d#0] : memref<?x?xindex>
    vector.print %x : index punctuation <comma>
  }
  vector.print str "end\n"
  return
}

func.func @main() {
  %a = memref.alloc() : memref<8x8xindex>
  affine.for %k = 0 to 64 {
    affine.store %k, %a[%k floordiv 8, %k mod 8] : memref<8x8xindex>
  }
  // CHECK: 16, 9
  // CHECK-NEXT: 24, 17
  %from = arith.constant -7 : index
  call @divide(%a, %from) : (memref<8x8xindex>, index) -> ()

  %c0 = arith.constant 0 : index
  %c2 = arith.constant 2 : index
  %any = memref.cast %a : memref<8x8xindex> to memref<?x?xindex>
  %empty = memref.alloc(%c0, %c2) : memref<?x?xindex>
  // CHECK-NEXT: 0, 8, 1, 9, end
  call @transpose(%any, %c2, %c2) : (memref<?x?xindex>, index, index) -> ()
  // CHECK-NEXT: end
  call @transpose(%empty, %c0, %c2) : (memref<?x?xindex>, index, index) -> ()
  return
}
