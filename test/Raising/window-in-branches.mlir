// The seven loads of a row have one address.
// RUN: layout-opt %s --layout-to-nvvm-pipeline | %extract | FileCheck %s
// CHECK: ld.global.b32 {{.*}} [[[ROW:%rd[0-9]+]]{{.*}}];
// CHECK-COUNT-6: ld.global.b32 {{.*}} [[[ROW]]{{.*}}];

module attributes {gpu.container_module} { gpu.module @m {
  gpu.func @k(%in: memref<500x70xf32>, %out: memref<32xf32>) kernel
      attributes {known_block_size = array<i32: 32, 1, 1>} {
    %c0 = arith.constant 0 : i32
    %c1 = arith.constant 1 : i32
    %c2 = arith.constant 2 : i32
    %c7 = arith.constant 7 : i32
    %c3 = arith.constant 3 : i32
    %c500 = arith.constant 500 : i32
    %zero = arith.constant 0.0 : f32
    %t = gpu.thread_id x
    %t32 = arith.index_castui %t : index to i32
    %third = arith.divui %t32, %c3 : i32
    %start = arith.muli %third, %c2 overflow<nsw> : i32
    cf.br ^rows(%c0, %zero : i32, f32)
  ^rows(%r: i32, %total: f32):
    %more_rows = arith.cmpi slt, %r, %c500 : i32
    cf.cond_br %more_rows, ^taps(%c0, %total : i32, f32), ^end
  ^taps(%k: i32, %sum: f32):
    %more = arith.cmpi slt, %k, %c7 : i32
    cf.cond_br %more, ^body, ^next
  ^body:
    %x = arith.addi %start, %k : i32
    %row = arith.index_castui %r : i32 to index
    %column = arith.index_castui %x : i32 to index
    %v = memref.load %in[%row, %column] : memref<500x70xf32>
    %s = arith.addf %sum, %v : f32
    %k1 = arith.addi %k, %c1 overflow<nsw> : i32
    cf.br ^taps(%k1, %s : i32, f32)
  ^next:
    %r1 = arith.addi %r, %c1 overflow<nsw> : i32
    cf.br ^rows(%r1, %sum : i32, f32)
  ^end:
    memref.store %total, %out[%t] : memref<32xf32>
    gpu.return
  }
} }
