// RUN: layout-opt %s --layout-raise | FileCheck %s --implicit-check-not=delinearize
// CHECK: #layout.layout<(96,3136,8):(3136,1,301056)>
// CHECK-LABEL: @in_while
// CHECK: #layout.layout<(96,3136,8):(3136,1,301056)>

module attributes {gpu.container_module} { gpu.module @m {
  gpu.func @k(%in: memref<8x96x56x56xf32>, %out: memref<2408448xf32>) kernel
      attributes {known_block_size = array<i32: 256, 1, 1>, known_grid_size = array<i32: 256, 1, 1>} {
    %count = arith.constant 2408448 : index
    %step = arith.constant 65536 : index
    %first = gpu.global_id x
    cf.br ^head(%first : index)
  ^head(%i: index):
    %more = arith.cmpi slt, %i, %count : index
    cf.cond_br %more, ^body, ^end
  ^body:
    %n, %h, %w, %c = affine.delinearize_index %i into (8, 56, 56, 96) : index, index, index, index
    %v = memref.load %in[%n, %c, %h, %w] : memref<8x96x56x56xf32>
    memref.store %v, %out[%i] : memref<2408448xf32>
    %next = arith.addi %i, %step overflow<nsw> : index
    cf.br ^head(%next : index)
  ^end:
    gpu.return
  }
} }

func.func @in_while(%in: memref<8x96x56x56xf32>, %x: f32, %count: index) {
  %first = arith.constant 3 : index
  %step = arith.constant 65536 : index
  scf.while (%i = %first) : (index) -> index {
    %more = arith.cmpi slt, %i, %count : index
    scf.condition(%more) %i : index
  } do {
  ^body(%i: index):
    %n, %h, %w, %c = affine.delinearize_index %i into (8, 56, 56, 96) : index, index, index, index
    memref.store %x, %in[%n, %c, %h, %w] : memref<8x96x56x56xf32>
    %next = arith.addi %i, %step overflow<nsw> : index
    scf.yield %next : index
  }
  return
}
