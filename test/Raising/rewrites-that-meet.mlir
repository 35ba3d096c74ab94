// One rewrite replaces what the plan of another refers to.

// RUN: layout-opt %s --layout-raise | FileCheck %s --implicit-check-not=vector.gather

// CHECK-LABEL: @gathered_indices
// CHECK-COUNT-2: vector.maskedload
func.func @gathered_indices(%t: memref<16xi32>, %a: memref<16xf32>, %i: vector<1xi32>, %m: vector<1xi1>) -> vector<1xf32> {
  %c0 = arith.constant 0 : index
  %p = arith.constant dense<0> : vector<1xi32>
  %q = arith.constant dense<0.0> : vector<1xf32>
  %j = vector.gather %t[%c0][%i], %m, %p : memref<16xi32>, vector<1xi32>, vector<1xi1>, vector<1xi32> into vector<1xi32>
  %x = vector.gather %a[%c0][%j], %m, %q : memref<16xf32>, vector<1xi32>, vector<1xi1>, vector<1xf32> into vector<1xf32>
  return %x : vector<1xf32>
}

// CHECK-LABEL: @loaded_indices
// CHECK-COUNT-2: vector.load
func.func @loaded_indices(%t: memref<16xi32>, %a: memref<16xf32>, %i: index) -> vector<1xf32> {
  %c0 = arith.constant 0 : index
  %m = arith.constant dense<true> : vector<1xi1>
  %p = arith.constant dense<0> : vector<1xi32>
  %q = arith.constant dense<0.0> : vector<1xf32>
  %j = vector.maskedload %t[%i], %m, %p : memref<16xi32>, vector<1xi1>, vector<1xi32> into vector<1xi32>
  %x = vector.gather %a[%c0][%j], %m, %q : memref<16xf32>, vector<1xi32>, vector<1xi1>, vector<1xf32> into vector<1xf32>
  return %x : vector<1xf32>
}

// CHECK-LABEL: @digit_as_size
// CHECK-COUNT-3: scf.for
func.func @digit_as_size(%a: memref<?x?xindex>, %n: index, %w: index, %c: i1) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  scf.for %i = %c0 to %n step %c1 {
    %d:2 = affine.delinearize_index %i into (%w) : index, index
    %pos = arith.cmpi sgt, %d#1, %c0 : index
    scf.if %pos {
      scf.for %j = %c0 to %n step %c1 {
        %e:2 = affine.delinearize_index %j into (%d#1) : index, index
        memref.store %i, %a[%e#0, %e#1] : memref<?x?xindex>
      }
    }
  }
  return
}

// CHECK-LABEL: @counter_in_basis
// CHECK-COUNT-2: scf.for
func.func @counter_in_basis(%a: memref<?x?xindex>, %n: index, %w: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  scf.for %i = %c0 to %n step %c1 {
    %d:2 = affine.delinearize_index %i into (%i, %w) : index, index
    memref.store %i, %a[%d#0, %d#1] : memref<?x?xindex>
  }
  return
}

// CHECK-LABEL: @second_way_in
// CHECK: arith.cmpi slt, %{{.*}}, %c288
func.func @second_way_in(%a: memref<9x40xindex>) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c32 = arith.constant 32 : index
  %n = arith.constant 288 : index
  cf.br ^head(%c0 : index)
^head(%i: index):
  %t = arith.cmpi slt, %i, %n : index
  cf.cond_br %t, ^body, ^exit
^body:
  %q = arith.divui %i, %c32 : index
  %r = arith.remui %i, %c32 : index
  memref.store %i, %a[%q, %r] : memref<9x40xindex>
  cf.br ^latch
^exit:
  %again = func.call @again() : () -> i1
  cf.cond_br %again, ^latch, ^ret
^latch:
  %k = arith.constant 1000 : index
  %g = arith.cmpi slt, %i, %k : index
  cf.cond_br %g, ^step, ^latch
^step:
  %next = arith.addi %i, %c1 overflow<nsw> : index
  cf.br ^head(%next : index)
^ret:
  return
}
func.func private @again() -> i1

// CHECK-LABEL: @misaligned
// CHECK: vector.gather
func.func @misaligned(%a: memref<16xf32>, %i: index, %mask: vector<4xi1>, %rest: vector<4xf32>) -> vector<4xf32> {
  %lanes = vector.step : vector<4xindex>
  %x = vector.gather %a[%i][%lanes], %mask, %rest {alignment = 1 : i64}
      : memref<16xf32>, vector<4xindex>, vector<4xi1>, vector<4xf32> into vector<4xf32>
  return %x : vector<4xf32>
}
