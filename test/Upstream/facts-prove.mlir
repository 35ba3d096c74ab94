// Each source of facts proves its extent positive, small and a multiple of 4,
// so nothing is checked and no product is wide.
// RUN: layout-opt %s --convert-layout-to-arith \
// RUN:   | FileCheck %s --implicit-check-not=cf.assert --implicit-check-not='arith.muli {{.*}} : index'

func.func private @use(%n: index, %i: index, %flag: !layout.layout) {
  %a = layout.row_major (8, %n)
  %tiles = layout.logical_divide %a, [_, 4]
  %x = layout.apply %tiles[%i, %i]
  vector.print %x : index
  return
}

func.func private @twice(%n: index) -> index {
  %sum = arith.addi %n, %n : index
  return %sum : index
}

// CHECK-LABEL: func @sources
func.func @sources(%any: index, %narrow: i8, %c: i1, %m: memref<4096xf32>) {
  %l = layout.row_major 1
  %c0 = arith.constant 0 : index
  %c4 = arith.constant 4 : index
  %c12 = arith.constant 12 : index
  %c64 = arith.constant 64 : index
  %ring = affine.apply affine_map<()[n] -> ((n mod 7) * 4 + 4)>()[%any]
  call @use(%ring, %any, %l) : (index, index, !layout.layout) -> ()
  %byte = index.castu %narrow : i8 to index
  %shifted = index.shl %byte, %c4
  %picked = arith.maxsi %shifted, %c12 : index
  call @use(%picked, %any, %l) : (index, index, !layout.layout) -> ()
  %doubled = call @twice(%ring) : (index) -> index
  call @use(%doubled, %any, %l) : (index, index, !layout.layout) -> ()
  %branched = scf.if %c -> index {
    scf.yield %ring : index
  } else {
    scf.yield %c12 : index
  }
  call @use(%branched, %any, %l) : (index, index, !layout.layout) -> ()
  scf.for %k = %c0 to %any step %c4 iter_args(%stage = %c4) -> index {
    func.call @use(%stage, %any, %l) : (index, index, !layout.layout) -> ()
    %next = affine.apply affine_map<(s) -> ((s mod 3) * 4 + 4)>(%stage)
    scf.yield %next : index
  }
  affine.for %k = 4 to min affine_map<()[n] -> (n, 100)>()[%any] step 12 {
    func.call @use(%k, %any, %l) : (index, index, !layout.layout) -> ()
  }
  scf.parallel (%k) = (%c4) to (%c64) step (%c4) {
    func.call @use(%k, %any, %l) : (index, index, !layout.layout) -> ()
  }
  %digits:2 = affine.delinearize_index %any into (5) : index, index
  %joined = affine.linearize_index [%digits#1, %c4] by (5, 8) : index
  call @use(%joined, %any, %l) : (index, index, !layout.layout) -> ()
  %view = memref.subview %m[0][%ring][1] : memref<4096xf32> to memref<?xf32, strided<[1]>>
  %size = memref.dim %view, %c0 : memref<?xf32, strided<[1]>>
  call @use(%size, %any, %l) : (index, index, !layout.layout) -> ()
  gpu.launch blocks(%bx, %by, %bz) in (%gx = %c4, %gy = %c4, %gz = %c4)
      threads(%x, %y, %z) in (%sx = %ring, %sy = %c4, %sz = %c4) {
    %lane = gpu.lane_id
    %global = gpu.global_id x
    %ids = affine.apply affine_map<()[a, b, c, d] -> ((a + b + c + d) * 4 + 4)>()[%x, %by, %lane, %global]
    func.call @use(%ids, %any, %l) : (index, index, !layout.layout) -> ()
    gpu.terminator
  }
  return
}
